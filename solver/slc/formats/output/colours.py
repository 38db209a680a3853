"""The colours of a chart's bars."""

from itertools import cycle

from slc.model.result import DatedJob, ResultData

JOB_COLOURS = (
    "#2f6fae",
    "#1f8578",
    "#b9622a",
    "#7660b0",
    "#b04a68",
    "#56792e",
    "#7a5c45",
    "#a03f96",
    "#5b6775",
    "#8f7414",
    "#b23c32",
    "#3f3f94",
)
NO_FAMILY_COLOUR = "#6f7a86"
_NAMED_COLOURS = {
    "white": "#fdfdfa",
    "cream": "#f1e3b8",
    "yellow": "#f0c93a",
    "orange": "#b9622a",
    "red": "#b23c32",
    "pink": "#b04a68",
    "purple": "#7660b0",
    "blue": "#2f6fae",
    "green": "#56792e",
    "brown": "#7a5c45",
    "grey": "#5b6775",
    "gray": "#5b6775",
    "black": "#2b3035",
}
PALE_COLOURS = frozenset(
    _NAMED_COLOURS[name] for name in ("white", "cream", "yellow")
)  # they need dark text and an edge


def family_colours(result: ResultData) -> dict[str, str]:
    """Families that are all colours get their own. Others go by order of name, and so keep theirs in the next plan."""
    families = sorted({entry.family for entry in result.schedule if isinstance(entry, DatedJob) and entry.family})
    if all(family.lower() in _NAMED_COLOURS for family in families):
        return {family: _NAMED_COLOURS[family.lower()] for family in families}
    return dict(zip(families, cycle(JOB_COLOURS)))
