"""`object init`: from an object's description to a scenario."""
