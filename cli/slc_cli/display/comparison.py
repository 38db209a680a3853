"""What-ifs side by side."""

from collections.abc import Mapping
from typing import Any

from slc.model.dates import end_text
from slc.model.plan_words import lateness, status_words
from slc.model.sentences import change_phrases
from slc.model.units import value_unit
from slc.model.wording import with_unit
from slc.result import Result
from slc_cli.display.chart import bar
from slc_cli.display.report import warning_lines
from slc_cli.display.streams import printable
from slc_cli.display.text import ABSENT, in_terminal, number, percent, table

_BAR_WIDTH = 40


def comparison_lines(results: Mapping[str, Result], scenarios: Mapping[str, Any]) -> list[str]:
    """A row for each scenario, with its change from the first that has a schedule. A terminal also gets bars."""
    values = {label: result.value for label, result in results.items() if result.value is not None}
    first, sample = next(iter(values.values()), None), next(iter(results.values()))
    dated = any(result.begins for result in results.values())
    rows = [
        (
            printable(label),
            printable(status_words(result)),
            number(result.value),
            _change(result.value, first),
            percent(result.gap),
            *[end_text(result) or ABSENT] * dated,
            printable("; ".join(change_phrases(scenarios[label], result))) or "nothing",
        )
        for label, result in results.items()
    ]
    alike = len({(result.objective, result.time_unit) for result in results.values()}) == 1
    unit = value_unit(sample)
    header = "Scenario", "Status", with_unit(sample.objective.title(), unit) if alike else "Value", "Change", "Gap"
    lines = table((*header, *["Ends"] * dated, "What differs"), rows, f"<<.>>{'<' * dated}<", names=5 + dated)
    if in_terminal() and alike and len(values) > 1 and min(values.values()) > 0:
        width, most = max(len(printable(label)) for label in values), max(values.values())
        lines += ["", *(f"{printable(label):>{width}}  {bar([v], most, _BAR_WIDTH)}" for label, v in values.items())]
    said = {label: result.explanation or lateness(result) for label, result in results.items()}
    notes = [printable(f"{label}: {words}") for label, words in said.items() if words]
    notes += warning_lines(list(dict.fromkeys(warning for result in results.values() for warning in result.warnings)))
    return [*lines, "", *notes] if notes else lines


def _change(value: float | None, first: float | None) -> str:
    if value is None or not first:
        return ABSENT
    return f"{round((value - first) / abs(first), 3) + 0.0:+.1%}"
