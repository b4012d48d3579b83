"""Robot files: their format, their meaning, and writing one from a URDF."""
