"""Give each row and column of the jobs' table its role."""
