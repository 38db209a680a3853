"""Put a plant's conflict in a planner's words."""

from slc.model.instance import Instance
from slc.model.result import ConflictFigure, ConflictMember
from slc.model.wording import listed, quoted

_GIVEN = {
    "deadline": "the deadline",
    "machine_until": "the hours of {}",
    "constraint": "the limits of {}",
    "job_min": "the work asked of {}",
    "job_max": "the max of {}",
    "job_min_batch": "the smallest batch of {}",
    "job_on": "the machines that can do {}",
}
_BLAMED = ("deadline", "machine_until", "job_min_batch", "job_on")
_NOT_SHRUNK = " Some of these limits may play no part."


def explanation(
    instance: Instance, conflict: list[ConflictMember], figures: list[ConflictFigure], *, irreducible: bool
) -> str | None:
    """A sentence about the hours if they are in the conflict, and otherwise about a batch or a job with no machine."""
    told = next((member for kind in _BLAMED for member in conflict if member.kind == kind), None)
    if told is None:
        return None
    figure_of = {(figure.kind, figure.name): figure for figure in figures}
    told = next((m for m in conflict if m.kind == told.kind and (m.kind, m.name) in figure_of), told)
    names = {kind: [m.name for m in conflict if m.kind == kind and m is not told] for kind in _GIVEN}
    groups = [_GIVEN[kind].format(listed(some)) for kind, some in names.items() if some]
    given = f", given {'; '.join(groups)}" if groups else ""
    sentence = _cause(instance, told, figure_of.get((told.kind, told.name)))
    return f"{sentence}{given}.{'' if irreducible else _NOT_SHRUNK}"


def _cause(instance: Instance, told: ConflictMember, figure: ConflictFigure | None) -> str:
    name = quoted(told.name)
    digits = 12 if figure and f"{figure.asked:.6g}" == f"{figure.attainable:.6g}" else 6

    def shown(value: float) -> str:
        unit = instance.amount_unit if told.kind == "job_min_batch" else instance.time_unit
        return f"{value:.{digits}g} {unit}" if unit else f"{value:.{digits}g}"

    setups = " with its set-ups" if (instance.setup.common > 0).any() or instance.setup.values.any() else ""
    if told.kind == "deadline":
        cause = f"The work cannot end by the deadline of {shown(instance.overall_deadline)}"
        return f"{cause}: the earliest that it can end{setups} is {shown(figure.attainable)}" if figure else cause
    if told.kind == "machine_until":
        cause = f"Machine {name} is there until {shown(instance.until[instance.machine_names.index(told.name)])}"
        return (
            f"{cause}, but the work{setups} needs it {f'until {shown(figure.attainable)}' if figure else 'for longer'}"
        )
    if told.kind == "job_min_batch":
        cause = f"Job {name} has a smallest batch of {shown(instance.min_batch[instance.job_names.index(told.name)])}"
        return (
            f"{cause}, but the largest that would do is {shown(figure.attainable)}"
            if figure
            else f"{cause}, which is too large"
        )
    return f"No machine can do job {name}, but it is needed"
