"""Linear programs in the formats of other solvers: MPS and CPLEX LP."""
