"""What a report is about."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import click

from slc.model.wording import count
from slc_cli.display.streams import printable

if TYPE_CHECKING:
    from slc.client import RunStatus
    from slc.model.instance import Instance


@dataclass(frozen=True)
class Subject:
    name: str | None
    jobs: int
    constraints: int
    machines: int
    instance: "Instance | None" = None  # a service gives only the name and the size

    @staticmethod
    def of_instance(instance: "Instance") -> "Subject":
        jobs, constraints = len(instance.job_names), len(instance.constraint_names)
        return Subject(instance.name, jobs, constraints, instance.machines, instance)

    @staticmethod
    def of_run(run: "RunStatus") -> "Subject":
        return Subject(run.name, run.size.jobs, run.size.constraints, run.size.machines)

    @property
    def size(self) -> dict[str, int]:
        return {"jobs": self.jobs, "constraints": self.constraints, "machines": self.machines}

    @property
    def heading(self) -> str:
        size = ", ".join(count(amount, plural.removesuffix("s")) for plural, amount in self.size.items())
        return f"{click.style(printable(self.name), bold=True)}: {size}" if self.name else size
