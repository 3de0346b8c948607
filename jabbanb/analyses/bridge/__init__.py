"""The yearly update: new years of data, revisions, and the bridge from last year's run."""
