"""The paper's algorithms, one to a file, and what only they share."""
