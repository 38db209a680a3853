"""Tables, and the one place where a run changes state. Internal."""
