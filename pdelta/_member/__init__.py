"""The NumPy solver for single pinned members, and the hand methods set beside it."""
