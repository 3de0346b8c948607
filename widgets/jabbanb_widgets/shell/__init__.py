"""What every panel stands in: the frame, the cards, and the work in the background."""
