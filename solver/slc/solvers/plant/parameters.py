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
    """How long each method goes on."""

    relaxation_rounds: int = 80
    relaxation_tolerance: float = 2e-4
    direct_pairs: int = 40  # a plant of no more pairs goes straight to the tree
    first_cycle_a_piece: float = 0.002  # the work of the first cycle of the heuristics
    first_cycle: float = 2.0  # at most
    cycle_growth: float = 2.0
    longest_cycle: float = 30.0
    longest_cycle_a_cube: float = 3e-5  # times the cube of the pieces: few are best served by many short cycles
    episode: float = 0.25
    even_pairs_of_configurations: int = 1000
    configurations_beside_tree: float = 0.2
    before_configurations: float = 0.2
    first_round_a_pair: float = 5e-5
    even_pairs_of_tree: int = 250  # with this many, the tree and the heuristics have the same share of the work
    tree_shares: tuple[float, float] = (0.15, 6.0)  # the least and the most, beside the heuristics'
    tree_step: float = 0.25
    first_node_a_pair: float = 5e-4
    rebuild_gain: float = 0.4  # the share of a tree's first gap that must have closed
    restart_gain: float = 0.2  # the share of the gap that a new incumbent must close


class DiveParams:
    """See dive.py."""

    rounds: int = 40
    share: float = 0.3  # of the undecided jobs, bound in each round
    first_undecided: float = 0.6  # of the jobs that run; with fewer, rounding and packing do better than a dive
    last_undecided: float = 0.01


class PackingParams:
    """See packing.py."""

    partners: int = 60
    own_pieces: int = 40
    focus: float = 0.7
    first_penalty: float = 0.3
    rise: float = 1.3
    decay: float = 1.0
    ambition: float = 0.2
    steps_in_unit_work: int = 20_000
    levelling_steps: int = 40


class LocalParams:
    """See local_search.py."""

    remembered_lps: int = 128
    tries: int = 20
    rest: int = 4
    listed_moves: int = 6000
    bounded_moves: int = 1000
    overrun: float = 0.01
    temperature: float = 0.08
    widest_gap: float = 0.05
    usual_pieces: int = 30
    fewest_pieces: int = 12
    reheating: float = 3
    tightening: float = 0.7
    leniency: float = 4
    penalty: float = 10


class ConfigurationParams:
    """See configurations.py."""

    cells: int = 2000
    exact_cells: int = 4000
    columns: int = 3
    smoothing: float = 0.7
    box: float = 2.0
    stride: float = 0.3
    precision: float = 0.15
