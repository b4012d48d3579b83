"""Scenarios with several objects, and goals in order."""
