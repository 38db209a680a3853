"""`auto`: the first that applies of the solvers for identical machines, for plants, and for dates and order."""

from dataclasses import replace

from slc.model.instance import Instance
from slc.model.options import Options
from slc.search.algorithm import Solver
from slc.search.honoured import first_unhonoured
from slc.solvers import identical, plant, sequence
from slc.solvers.base.rates import why_not_identical

_FEW_JOBS = 10  # a full proof of so few takes no longer than one to the default gap


class Auto:
    """The algorithm that applies wherever one of the solvers honours every key in use."""

    name = "auto"
    can_be_exhaustive = False

    def refusal(self, instance: Instance, options: Options) -> str | None:
        unhonoured = why_not_identical(instance) and first_unhonoured(instance, plant.HONOURED)
        unhonoured = unhonoured and first_unhonoured(instance, sequence.HONOURED)
        return unhonoured and f"{unhonoured}, which no solver honours"

    def ratio(self, instance: Instance, options: Options) -> float:
        return 1.0

    def solver(self, instance: Instance, options: Options) -> Solver:
        is_tiny = len(instance.job_names) <= _FEW_JOBS and options.gap == Options.gap
        searched = replace(options, gap=0) if is_tiny else options
        if why_not_identical(instance) is None:
            return identical.AUTO.solver(instance, searched)
        # Each of these loads the MILP engine and its kernels, which identical machines do not need.
        if first_unhonoured(instance, plant.HONOURED) is None:
            from slc.solvers.plant.solver import PlantSolver

            return PlantSolver(instance, searched)
        from slc.solvers.sequence.solver import SequenceSolver

        return SequenceSolver(instance, options)


AUTO = Auto()
