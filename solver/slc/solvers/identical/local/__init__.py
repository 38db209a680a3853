"""Local search over assignments, with an LP that chooses the times."""
