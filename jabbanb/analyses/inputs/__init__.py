"""The catch and the indices as they are, and the indices' average."""
