"""What the stored states of the strategies that use random numbers have in common."""

from collections.abc import Sequence
from dataclasses import replace

import msgspec
import numpy as np

from slc.search.subproblem import State, Subproblem
from slc.solvers.base.context import IdenticalContext

STREAMS = 2**52


class HeuristicState(State):
    """It holds the number of a random stream, from which any process makes the same generator."""

    stream: int = msgspec.field(default=0, name="draw")
    age: float = 0.0
    improved_at: float = 0.0  # the age at which it last found a shorter schedule

    def generator(self, context: IdenticalContext) -> np.random.Generator:
        return np.random.default_rng([context.options.seed, self.stream])


def with_new_streams(taken: Subproblem, states: Sequence[HeuristicState], rng: np.random.Generator) -> list[Subproblem]:
    """A part of `taken` for each state. Each gets a stream of its own, so that slices and workers differ."""
    parts = []
    for state in states:
        state.stream = int(rng.integers(STREAMS))
        parts.append(replace(taken, state=state.to_data(), share=taken.share / len(states)))
    return parts
