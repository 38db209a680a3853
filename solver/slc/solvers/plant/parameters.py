"""The plant solver's tuning constants."""


class Sizes:
    """How much is handled at once."""

    jobs_in_one_lp: int = 1500  # with more, the first amounts are found by sifting
    pieces_before_balancing: int = 300  # with more, the relaxation starts from a guess of the prices
    relaxed_pairs: int = 600_000  # beyond this, the relaxation merges machines that are not alike
    milp_pairs: int = 20_000  # the most in a MILP of the whole plant
    listed_pairs: int = 2_000_000  # the most that are ever listed, to choose a MILP's from
    sifted_points: int = 3000  # the most alternatives in one LP of the relaxation
    packed_cells: int = 5_000_000  # pieces times machines, in one packing
    searched_pieces: int = 700  # the most in a local search
    sampled_pairs: int = 300_000  # the most that a local search chooses its own from
    configured_pieces: int = 12  # on a machine, on average; with more, configurations add little
    spare_pairs: int = 100  # in a local search, beyond those in use
    spare_pairs_a_piece: int = 4


class Effort:
    """How long each method goes on. Work is `Budget`'s estimate of seconds."""

    before_first_report: float = 0.05  # a first schedule that took more work ends its slice
    relaxation_rounds: int = 80
    relaxation_tolerance: float = 2e-4
    direct_pairs: int = 40  # a plant of no more pairs goes straight to the tree

    first_cycle_a_piece: float = 0.002  # the work of the first cycle of the heuristics
    first_cycle: float = 2.0  # at most
    cycle_growth: float = 2.0
    longest_cycle: float = 30.0
    longest_cycle_a_cube: float = 3e-5  # times the cube of the pieces: few are best served by many short cycles
    episode: float = 0.25  # between two chances for the slice to end

    even_pairs_of_configurations: int = 1000  # with more, the configurations get less work than the heuristics
    configurations_beside_tree: float = 0.2  # what the tree's work earns them, where the heuristics' earns 1
    before_configurations: float = 0.2  # most small plants are proved with less
    first_round_a_pair: float = 5e-5  # the expected work of setting them up

    even_pairs_of_tree: int = 250  # with this many, the tree and the heuristics have the same share of the work
    tree_step: float = 0.25
    first_node_a_pair: float = 5e-4  # the expected work of the tree's root
    rebuild_gain: float = 0.4  # a tree begins again once this share of its first gap has been closed from above
    restart_gain: float = 0.2  # or once a schedule that it does not know closes this share of its present gap


class DiveParams:
    """See dive.py."""

    rounds: int = 40
    share: float = 0.3  # of the undecided jobs, bound in each round
    first_undecided: float = 0.6  # of the jobs that run; with fewer, rounding and packing do better than a dive
    last_undecided: float = 0.01  # with fewer, a dive ends


class PackingParams:
    """See packing.py. Penalties are multiples of an hour's price."""

    partners: int = 60  # the pieces that a machine may swap for, at least
    own_pieces: int = 40  # the most that it offers in one step
    focus: float = 0.7  # the share of the steps that go to late machines
    first_penalty: float = 0.3
    least_penalty: float = 0.02
    most_penalty: float = 1e4
    rise: float = 1.3  # of the penalty of a late machine that no move relieves
    decay: float = 1.0  # how much of that rise is taken back from all machines together
    ambition: float = 0.2  # the share of the gap by which the target lies below the best makespan
    steps_in_unit_work: int = 20_000
    steps_a_machine: int = 40  # when levelling; the lower of these two counts
    steps_a_piece: int = 20
    stiffness: tuple[float, float] = (0.3, 1.0)  # drawn from this range for each levelling


class LocalParams:
    """See local_search.py."""

    remembered_lps: int = 128
    tries: int = 20  # the most LPs in one step
    rest: int = 4  # a job that has moved stays for fewer steps than this
    listed_moves: int = 6000  # in one step
    bounded_moves: int = 1000  # of those, the most that are held against the remembered LPs
    overrun: float = 0.01  # a piece may be this much longer than the makespan
    temperature: float = 0.08  # as a share of the gap, with the usual number of pieces
    widest_gap: float = 0.05
    usual_pieces: int = 30
    fewest_pieces: int = 12
    reheating: float = 3  # how much hotter than that a cycle may be
    leniency: float = 4  # see AssignmentLp
    tightening: float = 0.7  # how far a cycle takes it towards counting only the last machine
    penalty: float = 10  # the least for missing a scaled row


class ConfigurationParams:
    """See configurations.py."""

    cells: int = 2000  # into which a knapsack's time is cut
    exact_cells: int = 4000  # the most, where whole times allow an exact one
    columns: int = 3  # from each knapsack
    smoothing: float = 0.7  # the weight of the best prices so far, beside the LP's
    box: float = 2.0  # how far a price may stray from its first value
    stride: float = 0.3  # the share of what may be left to prove that the next horizon asks for
    precision: float = 0.15  # the least share of the gap that is worth proving
