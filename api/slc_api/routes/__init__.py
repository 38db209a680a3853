"""The routes. They translate between HTTP and the store, and hold no state of their own."""

from slc_api.routes import examples, instances, monitoring, runs

DOCUMENTED = (runs.routes, instances.routes, examples.routes, monitoring.routes)
