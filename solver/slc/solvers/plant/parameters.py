"""The plant solver's tuning constants."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Sizes:
    """How much is handled at once."""

    relaxed_pairs: int = 600_000  # beyond this, the relaxation merges machines that are not alike
    milp_pairs: int = 20_000  # the most in a MILP of the whole plant
    listed_pairs: int = 2_000_000  # the most that are ever listed, to choose a MILP's from
    sifted_points: int = 3000  # the most alternatives in one LP of the relaxation
    packed_cells: int = 400_000  # pieces times machines, in one tabu search
    flexible_pieces: int = 150  # outside a neighbourhood, those whose amounts may still change


@dataclass(frozen=True)
class Effort:
    """How long each method goes on."""

    relaxation_rounds: int = 40
    relaxation_tolerance: float = 2e-4
    dive_rounds: int = 25
    tabu_steps: int = 600
    first_nodes: int = 200  # of a MILP that is tried again with more
    growth: int = 5
    neighbourhood_nodes: int = 100
    neighbourhood_pairs: int = 40  # at first; it grows while neighbourhoods are searched to their end


SIZES = Sizes()
EFFORT = Effort()
