"""The part of a batch that lives in a Dask worker. The runs themselves are in other processes, and cannot harm it."""

import pickle
import threading
from collections.abc import Callable
from typing import Any

from distributed import Reschedule, get_worker

from tierod.batch.messages import Job
from tierod.batch.runner import Runner, StoppedError
from tierod.errors import TierodError

# A batch that is killed says no goodbye, so a runner is kept only this long without a job.
_LONGEST_IDLE_S = 5.0

_lock = threading.Lock()
_idle: dict[Runner, tuple[str, threading.Timer]] = {}


def do_job(batch_id: str, setup: bytes, tierod_digest: str, job: tuple[bytes, float, float]) -> bytes:
    """A pickled Result, or the TierodError that kept the job from starting."""
    runner = _take_idle(batch_id) or Runner(pickle.loads(setup), tierod_digest)
    try:
        result = runner.do(Job(*job), _still_wanted())
    except StoppedError:
        raise Reschedule from None  # if anyone still wants it
    except TierodError as error:
        return pickle.dumps(error)
    timer = threading.Timer(_LONGEST_IDLE_S, _close_if_idle, [runner])
    timer.daemon = True
    with _lock:
        _idle[runner] = batch_id, timer
        timer.start()
    return pickle.dumps(result)


def end_batch(batch_id: str) -> None:
    while runner := _take_idle(batch_id):
        runner.close()


def _still_wanted() -> Callable[[], bool]:
    """Dask does not interrupt a task whose client has gone. It only marks it."""
    worker: Any = get_worker()
    key = worker.get_current_task()

    def wanted() -> bool:
        state = getattr(worker.state.tasks.get(key), "state", "cancelled")
        return state != "cancelled" and worker.status.name not in ("closing", "closed")

    return wanted


def _take_idle(batch_id: str) -> Runner | None:
    with _lock:
        runner = next((each for each, (owner, _) in _idle.items() if owner == batch_id), None)
        if runner:
            _idle.pop(runner)[1].cancel()
        return runner


def _close_if_idle(runner: Runner) -> None:
    with _lock:
        was_idle = _idle.pop(runner, None)
    if was_idle:
        runner.close()
