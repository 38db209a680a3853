"""What users state and get back: instances, options, schedules and results."""
