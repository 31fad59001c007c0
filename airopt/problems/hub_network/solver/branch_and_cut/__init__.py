"""Branch and cut, which proves the bounds."""
