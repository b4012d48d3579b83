"""The tests by which a failed search is diagnosed: a file for each kind of cause."""
