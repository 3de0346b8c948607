"""What scenarios assume, and what that implies before any fit."""
