"""The solver for plants: unlike machines, set-ups, hours, batches, splitting and cost."""
