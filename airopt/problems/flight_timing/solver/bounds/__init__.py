"""Lower bounds and proofs of infeasibility that need no model of the flights' times."""
