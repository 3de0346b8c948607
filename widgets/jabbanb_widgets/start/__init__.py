"""What the start screen offers: a sample layout, recent sessions and the manual."""
