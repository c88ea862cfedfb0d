"""Runs jobs on a Dask cluster."""

import logging
import pickle
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from typing import Any

from tierod.batch.execution.messages import Job, Result, Setup
from tierod.errors import InputError, SetupError, TierodError

CONNECT_S = 10.0
LONGEST_WITHOUT_WORKERS_S = 60.0
_POLL_PERIOD_S = 0.02
_COUNT_PERIOD_S = 1.0
_JOBS_PER_THREAD = 4  # under way at once, so that no worker waits for this process


class ClusterPool:
    """Runs jobs on the workers of a Dask scheduler."""

    def __init__(self, setup: Setup, address: str, tierod_digest: str, note: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise SetupError("--scheduler needs Dask. Install it with: pip install distributed") from None
        self._dask: Any = distributed
        self._address, self._digest, self._note = address, tierod_digest, note
        self._id = f"tierod-{uuid.uuid4().hex}"
        self._futures: dict[int, Any] = {}
        self._threads, self._counted_s, self._had_workers_s = -1, -_COUNT_PERIOD_S, time.monotonic()
        for logger in ("distributed", "distributed.client"):  # they log tracebacks for what is handled here
            logging.getLogger(logger).setLevel(logging.CRITICAL + 1)
        self._client = self._connect()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # Scattered data dies with the worker that holds it. A task's result is made again.
            self._setup = self._client.submit(bytes, pickle.dumps(setup), key=f"{self._id}-setup")

    def run(self, jobs: Sequence[Job], keep_going: Callable[[], bool]) -> Iterator[tuple[int, Result]]:
        waiting, left = enumerate(jobs), len(jobs)
        while left and keep_going():
            try:
                self._submit(waiting)
                results = self._collect()
            except (OSError, CancelledError):
                raise self._lost() from None
            left -= len(results)
            yield from results
            time.sleep(_POLL_PERIOD_S)

    def close(self) -> None:
        """The scheduler cancels the tasks of a client that has left."""
        with suppress(Exception):  # the cluster may be gone
            self._client.close(timeout=CONNECT_S)

    def _connect(self) -> Any:
        try:
            return self._dask.Client(self._address, timeout=CONNECT_S, set_as_default=False, name="tierod")
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"scheduler {self._address}: {error}. Write it as in tcp://127.0.0.1:8786.") from None
        except (OSError, AssertionError):
            raise SetupError(
                f"no Dask scheduler answers at {self._address}. Start one with `dask scheduler` and give the address "
                "that it prints, or leave out --scheduler to run on this computer."
            ) from None

    def _submit(self, waiting: Iterator[tuple[int, Job]]) -> None:
        if self._client.status != "running":
            raise self._lost()
        room = _JOBS_PER_THREAD * max(1, self._count_threads()) - len(self._futures)
        for index, job in islice(waiting, max(0, room)):
            arguments = self._id, self._setup, self._digest, tuple(job)
            key = f"tierod-{uuid.uuid4().hex}"
            self._futures[index] = self._client.submit(_remote_run_job(), *arguments, key=key, priority=-index)

    def _count_threads(self) -> int:
        now_s = time.monotonic()
        if now_s - self._counted_s >= _COUNT_PERIOD_S:
            threads = sum(self._client.nthreads(callback_timeout=CONNECT_S).values())
            if threads:
                self._had_workers_s = now_s
            elif now_s - self._had_workers_s > LONGEST_WITHOUT_WORKERS_S:
                raise SetupError(f"the cluster has no workers. Start some with: dask worker {self._address}")
            elif self._threads:
                self._note(f"Waiting up to {LONGEST_WITHOUT_WORKERS_S:g} s for a worker to join {self._address}.")
            self._threads, self._counted_s = threads, now_s
        return self._threads

    def _collect(self) -> list[tuple[int, Result]]:
        results = []
        for index, future in list(self._futures.items()):
            if future.done() and (result := self._result_of(future)):
                results.append((index, result))
                del self._futures[index]
        return results

    def _result_of(self, future: Any) -> Result | None:
        try:
            answer = pickle.loads(future.result(timeout=CONNECT_S))
        except self._dask.TimeoutError:
            return None  # its worker has died with it, and Dask has it done again
        except self._dask.KilledWorker:
            return Result("crashed", "Every worker that took it died.")
        except ImportError as error:
            raise SetupError(f"a worker cannot load tierod: {error}. Install the same tierod on each.") from None
        if isinstance(answer, TierodError):
            raise answer
        assert isinstance(answer, Result)
        return answer

    def _lost(self) -> SetupError:
        return SetupError(f"the scheduler at {self._address} is lost. Start it again, and then this batch to resume.")


def _remote_run_job() -> Callable[..., bytes]:
    """A nested function travels as code, so the scheduler needs no tierod to pass it on."""

    def call(*arguments: Any) -> bytes:
        from tierod.batch.execution.cluster_worker import run_job

        return run_job(*arguments)

    return call
