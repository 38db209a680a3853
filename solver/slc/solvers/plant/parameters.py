"""The plant solver's tuning constants."""


class Sizes:
    """Where a method is too slow or too large for the whole plant, and works on a part or not at all."""

    jobs_in_one_lp: int = 1500  # with more, the first amounts are found by sifting
    pieces_before_balancing: int = 300  # with more, the relaxation starts from a guess of the prices
    relaxed_pairs: int = 600_000  # beyond this, the relaxation groups machines of different types
    master_groups: int = 600  # with more, the relaxation is smoothed, and no LP chooses all the amounts
    master_columns: int = 3000  # the most in one LP of the relaxation
    tree_pairs: int = 20_000  # with more useful pairs, there is no tree and there are no configurations
    tree_rows: int = 1500  # of its constraints, and of its other rows, the most that the tree's own LP may have
    listed_pairs: int = 2_000_000  # with more in all, the useful ones are not even counted
    pieces_per_configuration: int = 12  # with more on the average machine, configurations add little
    packed_cells: int = 600_000  # pieces times machines, in one packing
    searched_pieces: int = 700  # the most that one local search may move
    searched_machines: int = 200  # and the most machines and constraints in its LP
    searched_rows: int = 400
    sampled_pairs: int = 100_000  # the most that a local search chooses its pairs from


class Effort:
    """How long each method goes on. Lengths are in work, which is `Budget`'s estimate of seconds."""

    direct_pairs: int = 40  # a plant of no more pairs goes straight to the tree
    relaxation_rounds: int = 80
    relaxation_gap: float = 2e-4  # between the master LP and the bound, at which the rounds end
    turn: float = 0.25  # of the local search or the tree, after which the slice may end

    # Cycles of the heuristics double in length. Each pair is a factor, and the most that the length may be.
    first_cycle: tuple[float, float] = (0.002, 2.0)  # times the number of pieces
    longest_cycle: tuple[float, float] = (3e-5, 30.0)  # times its cube: a small plant does best with many short cycles

    tree_pairs: int = 500  # with this many useful pairs, the tree gets as much work as the heuristics
    configuration_pairs: int = 1000  # and so do the configurations with up to this many
    configurations_wait: float = 0.2  # most small plants are proved with less work than this
    configurations_per_tree: float = 0.2  # what the tree's work earns them, where the heuristics' earns 1


class TreeParams:
    """See tree.py."""

    pairs_in_one_pass: int = 40  # a plant of no more pairs aims at its incumbent at once
    first_step: float = 0.05  # of the gap, by which the first target lies above the bound
    short_pass: float = 0.01  # after one that took less work, the step doubles
    growth: float = 3.0  # each pass should take this many times the work of the last
    last_step: float = 1.5  # an incumbent that is within this many steps is the next target
    nodes_per_part: int = 4  # when the tree is dealt out
    work_before_dealing: float = 0.25  # by then it has learnt which branches matter
    helper_work: float = 1.0  # after which a subproblem of the heuristics gives way to the tree's parts


class DiveParams:
    """See dive.py."""

    rounds: int = 40
    fixed_share: float = 0.3  # of the fractional jobs, in each round
    fractional_to_start: float = 0.6  # of the jobs that run; with fewer, rounding and packing do better than a dive
    fractional_to_go_on: float = 0.01


class PackingParams:
    """See packing.py. Penalties are multiples of an hour's price."""

    batch: int = 64  # steps between two looks at the loads, at least
    partners: int = 60  # the pieces that a machine may swap for, at least
    own_pieces: int = 40  # the most that it offers in one step
    late_share: float = 0.7  # of the steps go to late machines
    first_penalty: float = 0.3
    penalty_growth: float = 1.3  # for a late machine that no move relieves
    target_share: float = 0.2  # of the gap, by which the target lies below the best makespan
    steps_per_machine: int = 40  # when levelling; the lower of these two counts
    steps_per_piece: int = 20


class LocalParams:
    """See local_search.py and heuristics.py."""

    remembered_lps: int = 96
    pivots_per_move: int = 100
    spare_pairs: int = 300  # that one search chooses from, beside so many for each piece
    pairs_per_piece: int = 2
    split_jobs: int = 30  # that may gain a second piece in one search
    turns: int = 8  # searches in a cycle, each in a neighbourhood of its own
    least_turn: float = 0.03
    temperature: float = 0.5  # times the relative gap, over the number of pieces
    boosted_gap: float = 0.025  # a smaller gap counts as this, since a set-up is as high a barrier as ever
    most_boost: float = 8  # but as no more than this many times itself
    reheating: float = 2700  # over the square of that number: how many times hotter a cycle may be
    penalty: float = 10  # the least for missing a scaled row
    overtime: float = 3  # at the start of a cycle; see neighbourhood.py
    overtime_growth: float = 0.6  # how far a cycle takes it towards counting only the last machine


class PricedParams:
    """See priced_search.py."""

    pairs_per_piece: int = 6
    hottest: float = 0.02  # times what a machine earns
    hottest_if_favoured: float = 0.005  # a search that starts from loading.py's pieces has less to undo
    coldest: float = 0.001
    margin: float = 0.001  # of a constraint's size
    stiffness: float = 0.15  # at the end of a cycle, and by how much it grows until then
    stiffening: float = 40
    damping: float = 0.04
    pull: float = 0.1  # the share of the constraints' common shortfall by which a sweep moves the horizon
    mending_sweeps: int = 40  # at most, until the constraints are met
    mending_growth: float = 1.5  # of the stiffness, in each
    mending_rise: float = 2e-5  # of the horizon, times the number of the sweep
    turn: float = 4e-5  # times the number of jobs
    first_cycle: float = 1  # turns
    first_cycle_if_favoured: float = 0.3


class ConfigurationParams:
    """See configurations.py."""

    cells: int = 2000  # into which a knapsack's time is cut; twice as many if that makes it exact
    columns: int = 3  # from each knapsack
    smoothing: float = 0.7  # the weight of the best prices so far, beside the LP's
    box: float = 2.0  # how far a scaled price may stray from its first value
    horizon_share: float = 0.3  # of what may be left to prove, which the next horizon asks for
    least_gain: float = 0.15  # the least share of the gap that is worth proving


class LoadingParams:
    """See loading.py."""

    pieces_per_machine: int = 4  # with more on average, or with under one, the bound adds little
    least_gain: float = 0.01  # of the bound, with which the smoothing ends after its first round
    nodes: int = 300  # of one knapsack in a step, and where it has all its pairs
    nodes_in_proof: int = 5000
    work_per_machine: float = 2e-3  # after which no round begins
    pairs_per_piece: int = 5  # that the first round chooses from; each round adds those that a machine would rather run
    headroom: float = 1.1  # the most by which the bound is multiplied
    rounds: int = 8
    steps: int = 10  # in each round
    first_step: float = 0.03  # times the worth of the average piece's time
    last_step: float = 0.001
    row_step: float = 2.0  # of a constraint's price, beside a fee's
    averaging: float = 0.2  # the weight of the last step's amounts
    overshoots: tuple[float, ...] = (1.2, 2, 4)  # of the Newton steps back to a horizon that is refuted
    latest_round: float = 0.3  # its weight in a pair's share, which is that of the steps in which the pair ran
    favoured_share: float = 0.002
    rounded_share: float = 0.35
    first_horizon: float = 1.015  # of the priced search, over the bound
