"""One folder for each kind of planning problem."""
