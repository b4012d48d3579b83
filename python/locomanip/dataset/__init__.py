"""Many plans of one scenario, for learning. Private; the `dataset` command uses it."""
