"""The files of one `slc submit`. A bad file does not hold up the others, and the worst exit status stands."""

from collections.abc import Sequence
from typing import Any

from slc.client import Client, Run
from slc.errors import InputError
from slc_cli.display.report import verdict, warning_lines
from slc_cli.display.streams import emit, note, printable
from slc_cli.display.text import in_terminal, show, show_json
from slc_cli.exits import EXIT_FOR_STATUS, Exit
from slc_cli.files import STANDARD_INPUT, label, naming_file, read_files
from slc_cli.flags import naming_flags
from slc_cli.remote import leaving_runs_going, report_failure, wait_for


class Batch:
    def __init__(self, client: Client, instances: Sequence[Sequence[str]], *, as_json: bool) -> None:
        self._client = client
        self._instances = instances  # the files of each
        self._as_json = as_json
        self._positions: list[int] = []  # of each run's instance
        self.runs: list[Run] = []
        self.exit_status = Exit.SUCCESS

    def submit(self, options: dict[str, Any], *, print_ids: bool) -> None:
        with leaving_runs_going(self.runs):
            for position, files in enumerate(self._instances):
                if run := self._submit_one(files, options):
                    self.runs.append(run)
                    self._positions.append(position)
                    if print_ids:
                        emit(f"{run.id}\n")
                    else:
                        note(f"Submitted {label(files[0])} as run {run.id}")
        if print_ids and self.runs and in_terminal():
            command = f"slc result {self.runs[0].id} --wait" if len(self.runs) == 1 else "slc runs"
            note(f"To follow the search: {command}")

    def _submit_one(self, files: Sequence[str], options: dict[str, Any]) -> Run | None:
        try:
            with naming_file(*files), naming_flags(options):
                return self._client.submit(read_files(files) if STANDARD_INPUT in files else files, **options)
        except InputError as error:
            note(f"Error: {error}")
            self.exit_status = Exit.BAD_INPUT
            return None

    def show_runs(self) -> None:
        self._show_json([run.status().to_dict() for run in self.runs])

    def wait(self) -> None:
        results, waiting = [], list(self.runs)
        with leaving_runs_going(waiting):
            for position, run in zip(self._positions, self.runs, strict=True):
                status, result = wait_for(run)
                waiting.remove(run)
                if self._as_json:
                    results.append(result.to_dict())
                else:
                    name = printable(label(self._instances[position][0]))
                    show([f"{name}: {line}" for line in (*warning_lines(result.warnings), verdict(result))])
                own = Exit.FAILURE if report_failure(status) else EXIT_FOR_STATUS[result.status]
                self.exit_status = max(self.exit_status, own)
        if self._as_json:
            self._show_json(results)

    def _show_json(self, entries: list[dict[str, Any]]) -> None:
        """An object for a single file; for several, a list in their order, with null for one that was refused."""
        if len(self._instances) > 1:
            by_position = dict(zip(self._positions, entries, strict=True))
            show_json([by_position.get(position) for position in range(len(self._instances))])
        elif entries:
            show_json(entries[0])
