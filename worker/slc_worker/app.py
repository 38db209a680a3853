"""The Celery side of a worker process: one task, which a wake-up starts."""

import logging
from collections.abc import Callable

from slc_models.queue.broker import WORK_TASK, celery_app
from slc_worker.runner import Runner

log = logging.getLogger(__name__)


def consume(broker_url: str, worker_id: str, runner: Runner, on_ready: Callable[[], object]) -> None:
    """Be a Celery worker, for good, reconnecting whenever the broker goes away."""
    app = celery_app(broker_url)
    app.conf.update(
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        worker_enable_remote_control=False,
        worker_prefetch_multiplier=1,
    )

    def work(run_id: str) -> None:
        """The id says why the message was sent. What to work on is for the database to say."""
        log.debug("Woken", extra={"run_id": run_id})
        runner.answer_wake_up()

    app.task(name=WORK_TASK)(work)
    app.set_default()
    # The solo pool runs the task in the consumer's own thread. A busy process therefore reads no messages, and each
    # wake-up goes to an idle one.
    app.WorkController(
        hostname=f"slc@{worker_id}",
        pool_cls="solo",
        concurrency=1,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
        ready_callback=lambda _: on_ready(),
    ).start()
