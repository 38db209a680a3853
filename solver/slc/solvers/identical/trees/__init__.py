"""Branch and bound over assignments."""
