"""Hand a result to the user: on the screen, in a file, and as an exit status."""

from dataclasses import dataclass
from pathlib import Path

from slc.result import Result
from slc_cli.display.report import report
from slc_cli.display.streams import note
from slc_cli.display.subject import Subject
from slc_cli.display.text import show, show_json
from slc_cli.exits import EXIT_FOR_STATUS, Exit


@dataclass(frozen=True)
class Delivery:
    as_json: bool
    outputs: tuple[Path, ...]

    def __call__(self, result: Result, subject: Subject) -> Exit:
        # Saving comes first since printing may wait on a pager, but a full disk must not cost the result.
        try:
            for path in self.outputs:
                result.save(path)
        finally:
            if self.as_json:
                show_json(result.to_dict())
            else:
                show(report(result, subject))
        for path in self.outputs:
            note(f"Saved to {path}")
        return EXIT_FOR_STATUS[result.status]

    def remark(self, message: str) -> None:
        """Add a line to the report, or beside the JSON."""
        if self.as_json:
            note(message)
        else:
            show([message])
