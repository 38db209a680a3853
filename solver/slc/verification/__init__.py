"""Check a schedule or a result against its instance. Shares no code with the solvers.

Every tolerance is relative, so that units do not matter. Tests are written as "not within", so that NaN fails them.
"""
