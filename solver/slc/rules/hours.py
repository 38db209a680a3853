"""The limits on when work ends: a machine's last hour, and the deadline."""

from slc.model.instance import Instance
from slc.model.result import ConflictFigure
from slc.model.wording import quoted
from slc.rules.quantities import piece_ends
from slc.rules.rule import Rule


class _LastHour(Rule):
    def cause(self, instance: Instance, name: str, figure: ConflictFigure | None) -> str:
        asked, attainable = self.shown(instance, name, figure)
        needed = f"until {attainable}" if figure else "for longer"
        return f"Machine {quoted(name)} is there until {asked}, but the work{_with_setups(instance)} needs it {needed}"


class _Deadline(Rule):
    steers_exactly = True  # by the makespan

    def cause(self, instance: Instance, name: str, figure: ConflictFigure | None) -> str:
        asked, attainable = self.shown(instance, name, figure)
        earliest = f": the earliest that it can end{_with_setups(instance)} is {attainable}" if figure else ""
        return f"The work cannot end by the deadline of {asked}{earliest}"


def _with_setups(instance: Instance) -> str:
    return " with its set-ups" if (instance.setup.common > 0).any() or instance.setup.values.any() else ""


LAST_HOUR = _LastHour(
    "machine_until", "until", quantity=piece_ends, phrase="the hours of {}", title="When the machine stops"
)
DEADLINE = _Deadline("deadline", "overall_deadline", quantity=piece_ends, phrase="the deadline", title="The deadline")
