"""`airopt serve`: the production processes, started and watched from one command."""
