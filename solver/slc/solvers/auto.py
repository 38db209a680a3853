"""`auto`: the portfolio for identical machines where it applies, and the plant solver elsewhere."""

from slc.model.instance import Instance
from slc.model.options import Options
from slc.search.algorithm import Solver
from slc.search.honoured import first_unhonoured
from slc.solvers import identical, plant
from slc.solvers.base.rates import why_not_identical


class Auto:
    """The algorithm that applies wherever one of the solvers honours every key in use."""

    name = "auto"
    can_be_exhaustive = False

    def refusal(self, instance: Instance, options: Options) -> str | None:
        unhonoured = why_not_identical(instance) and first_unhonoured(instance, plant.HONOURED)
        return unhonoured and f"{unhonoured}, which no solver honours"

    def ratio(self, instance: Instance, options: Options) -> float:
        return 1.0

    def solver(self, instance: Instance, options: Options) -> Solver:
        if why_not_identical(instance) is None:
            return identical.AUTO.solver(instance, options)
        from slc.solvers.plant.solver import PlantSolver  # loads the MILP engine, which identical machines do not need

        return PlantSolver(instance, options)


AUTO = Auto()
