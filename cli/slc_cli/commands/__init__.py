"""One module a command. Each names its Click command `command`, and imports what is heavy only when it runs."""
