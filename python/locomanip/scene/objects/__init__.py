"""The objects of scenarios: a file per kind, each a format and the URDF that it stands for."""
