"""The strategies that look for short schedules by local search. They prove nothing."""

from msgspec.structs import replace

from slc.search.subproblem import Subproblem
from slc.solvers.base.context import Assignment, IdenticalContext
from slc.solvers.base.packed import pack, unpack_floats, unpack_ints
from slc.solvers.identical.fixed.times import fixed_times
from slc.solvers.identical.heuristics import STREAMS, HeuristicState, with_new_streams
from slc.solvers.identical.local.annealing import AnnealingState, anneal
from slc.solvers.identical.local.refilling import RefillParams, refill
from slc.solvers.identical.local.repacking import RepackingState, repack
from slc.solvers.identical.pacing import limit_slice

LOCAL = "local"  # annealing, or at fixed times refilling
REFILLING = "refilling"
REPACKING = "repacking"


class PackingState(HeuristicState, kw_only=True):
    """Where refilling stands at fixed times."""

    packing: str  # each job's machine, packed


class RefillingState(PackingState, kw_only=True):
    """Where refilling stands at the preemptive LP's times."""

    times: str  # packed
    least_total: bool


def search_locally(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """A slice of the local search that runs for as long as the run does."""
    fixed = context.cached(fixed_times)
    state = PackingState.of(subproblem) if fixed else AnnealingState.of(subproblem)
    improving = state.age < 0.005 + 1.5 * state.improved_at
    # Once it stops improving, the trees get their chance; if they do not finish soon, they are unlikely to.
    state.age = limit_slice(context.budget, state.age, 1.0 if improving else 0.1 + state.age / 5)
    rng = state.generator(context)
    if isinstance(state, AnnealingState):
        anneal(context, state, subproblem.bound, rng)
    elif fixed:
        packed = Assignment(fixed.times, unpack_ints(state.packing), least_total=True)
        refill(context, packed, fixed.time_step, subproblem.bound, int(rng.integers(STREAMS)))
        state.packing = pack(packed.machine)
    if context.found:
        state.improved_at = state.age
    # Further workers anneal from packings of their own.
    other = replace(state, machine=None) if isinstance(state, AnnealingState) else state
    return with_new_streams(subproblem, [state, *[other] * (context.parts - 1)], rng)


def search_by_refilling(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """A slice of packing the preemptive LP's times as they are, which needs no LP. It ends once it stops helping."""
    state = RefillingState.of(subproblem)
    state.age = limit_slice(context.budget, state.age, 1.0)
    packed = Assignment(unpack_floats(state.times), unpack_ints(state.packing), state.least_total)
    rng = state.generator(context)
    refill(context, packed, 0.0, subproblem.bound, int(rng.integers(STREAMS)))
    if context.found:
        state.improved_at = state.age
    elif state.age > 3 * state.improved_at + RefillParams.trial_work_per_machine * context.problem.machines:
        context.close(subproblem.bound)
        return []
    state.packing = pack(packed.machine)
    return with_new_streams(subproblem, [state], rng)


def search_by_repacking(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """A slice of the local search for large LPs. Further workers try packings of their own."""
    state = RepackingState.of(subproblem)
    rng = state.generator(context)
    repack(context, state, subproblem.bound, rng)
    return with_new_streams(subproblem, [state, *[replace(state, paused_lp=None)] * (context.parts - 1)], rng)
