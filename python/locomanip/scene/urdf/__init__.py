"""URDF as data: read from what teams write, changed, and written in one plain form."""
