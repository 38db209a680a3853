"""The slc command. Internal: the commands and flags are the contract."""
