"""The search that every kind shares: budgets, objective modes and solver drivers."""
