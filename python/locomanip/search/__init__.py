"""The outer level of the planner: a tree search over contact modes. Private."""
