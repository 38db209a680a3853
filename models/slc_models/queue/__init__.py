"""How subproblems reach workers, and how their results change a run."""
