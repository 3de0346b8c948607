"""What sections write with: the draft, Markdown, and shared phrases."""
