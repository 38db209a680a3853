"""The solver for plants: unlike machines, set-ups, hours, batches, splitting and cost. docs/plants.md has the method.

The mathematics in this package uses these symbols, for a job j, a machine i and a constraint k:

    x_ij        the amount of j on i                  X_j         its total, Σ_i x_ij, within [low_j, high_j]
    s_ij, p_ij  the set-up, and the time per unit     c_j         the cost per unit; 0 under the makespan
    r_i, d_i    the machine's first and last hour     a_kj        a constraint's term, whose sum is in [min_k, max_k]
    T           the makespan                          H           the horizon: a time by which every machine must end

A schedule is *improving* if it is better than the incumbent. Only those need to be searched or bounded.
"""

from slc.model.keys import LINEAR_KEYS

HONOURED = LINEAR_KEYS.union(
    {"objective", "overall_deadline"},
    {"speed", "ready", "until"},
    {"rate", "time", "setup", "on", "min_batch", "split", "cost"},
)
