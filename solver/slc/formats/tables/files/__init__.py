"""The sheets of a file as rows of cells, whatever its format."""
