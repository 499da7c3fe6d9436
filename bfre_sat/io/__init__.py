"""Reading problems, and writing answers, exports and pictures."""
