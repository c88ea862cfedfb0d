"""The part of a batch that lives in a Dask worker. The runs themselves are in other processes, and cannot harm it."""

import pickle
import threading
from concurrent.futures import CancelledError
from functools import partial
from typing import Any

from distributed import Reschedule, get_worker

from tierod.batch.execution.fork_server import ForkServer
from tierod.batch.execution.messages import Job
from tierod.errors import TierodError

# A batch that is killed cannot tell its workers, so a fork server is kept only this long without a job.
_LONGEST_IDLE_S = 5.0

_lock = threading.Lock()
_idle: dict[ForkServer, tuple[str, threading.Timer]] = {}


def run_job(batch_id: str, setup: bytes, tierod_digest: str, job: tuple[bytes, float, float]) -> bytes:
    """A pickled Result, or the TierodError that kept the job from starting."""
    server = _take_idle(batch_id) or ForkServer(pickle.loads(setup), tierod_digest)
    worker: Any = get_worker()
    try:
        result = server.run(Job(*job), partial(_is_wanted, worker, worker.get_current_task()))
    except CancelledError:
        raise Reschedule from None  # if anyone still wants it
    except TierodError as error:
        return pickle.dumps(error)
    timer = threading.Timer(_LONGEST_IDLE_S, _close_if_idle, [server])
    timer.daemon = True
    with _lock:
        _idle[server] = batch_id, timer
        timer.start()
    return pickle.dumps(result)


def _is_wanted(worker: Any, key: str) -> bool:
    """Dask does not interrupt a task whose client has gone. It only marks it."""
    state = getattr(worker.state.tasks.get(key), "state", "cancelled")
    return state != "cancelled" and worker.status.name not in ("closing", "closed")


def _take_idle(batch_id: str) -> ForkServer | None:
    with _lock:
        server = next((each for each, (owner, _) in _idle.items() if owner == batch_id), None)
        if server:
            _idle.pop(server)[1].cancel()
        return server


def _close_if_idle(server: ForkServer) -> None:
    with _lock:
        was_idle = _idle.pop(server, None)
    if was_idle:
        server.close()
