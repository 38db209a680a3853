"""Find the tables of a file, tell what each is, and join them to that of the jobs."""
