"""`solve` and `check`: passes, scheduling, checkpoints and certification."""
