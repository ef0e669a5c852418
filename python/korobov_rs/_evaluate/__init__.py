"""The search for the worst box: results, runs, checkpoints and executors."""
