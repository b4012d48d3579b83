"""Mesh files, read once and turned into the convex solids that all parts of locomanip share."""
