"""Linear programs: how they are stated, solved and checked."""
