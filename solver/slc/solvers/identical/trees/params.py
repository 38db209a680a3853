"""Tuning constants of the trees."""


class TreeParams:
    """When trees are used, and what they keep."""

    most_cells = 100_000  # past this, LPs take long and a tree's end is out of reach, so `auto` opens none
    least_share_bounded = 0.02  # a smaller subtree is soon searched, so a bound of its own would not be seen
    most_machines_favoured = 4  # with more, a tree is less likely to end, and gets less of the time
    cuts_kept = 100
    most_cut_cells = 6000  # jobs times locations; past this, testing the cuts costs more than it saves
    most_dense_cells = 30_000
