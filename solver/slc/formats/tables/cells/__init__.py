"""What a cell, a heading or a column holds: numbers, units, dates and names."""
