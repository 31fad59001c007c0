"""Best-improvement local search on whole flights, with penalties for going over a limit."""
