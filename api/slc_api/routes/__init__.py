"""The routes. They translate between HTTP and the store, and hold no state of their own."""

from slc_api.routes import comparisons, examples, instances, monitoring, readings, runs

DOCUMENTED = (runs.routes, comparisons.routes, instances.routes, readings.routes, examples.routes, monitoring.routes)
