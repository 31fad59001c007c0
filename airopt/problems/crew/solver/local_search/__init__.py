"""The compiled local search, which handles every rule and every objective."""
