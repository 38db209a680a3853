"""`auto`: the portfolio for identical machines where it applies, and the plant solver elsewhere."""

from slc.model.instance import Instance
from slc.model.options import Options
from slc.search.algorithm import Solver
from slc.solvers import identical
from slc.solvers.base.rates import beyond_rates


class Auto:
    """The algorithm that applies to every instance."""

    name = "auto"
    can_be_exhaustive = False

    def refusal(self, instance: Instance, options: Options) -> str | None:
        return None

    def ratio(self, instance: Instance, options: Options) -> float:
        return 1.0

    def solver(self, instance: Instance, options: Options) -> Solver:
        if beyond_rates(instance) is None:
            return identical.AUTO.solver(instance, options)
        from slc.solvers.plant.solver import PlantSolver  # loads the MILP engine, which identical machines do not need

        return PlantSolver(instance, options)


AUTO = Auto()
