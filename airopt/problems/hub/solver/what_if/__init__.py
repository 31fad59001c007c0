"""The separate searches that compare candidates and scenarios."""
