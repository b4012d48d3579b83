"""Writes a robot file from a URDF's tree and geometry. No name of a link or joint is interpreted."""
