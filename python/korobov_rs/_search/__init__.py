"""Running a search for the worst box: locally or on an executor, with checkpoints."""
