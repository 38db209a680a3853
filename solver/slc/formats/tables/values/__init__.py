"""Read the cells by their roles, and put the instance together."""
