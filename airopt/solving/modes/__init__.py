"""The objective modes, which turn a request into a sequence of goals."""
