"""Running jobs on every core."""

import gc
import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress

MOST_WORKERS = 8

_jobs: Sequence[Callable[[], None]] = ()  # in a worker: inherited by fork, never pickled


def run_jobs(jobs: Sequence[Callable[[], None]]) -> Generator[int, None, None]:
    """Yields how many are done. Forking is safe on Linux only, so elsewhere they run in turn."""
    workers = min(cores(), len(jobs))
    if workers < 2:
        for done, job in enumerate(jobs, start=1):
            job()
            yield done
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _start, (jobs,))
    try:
        for done, _ in enumerate(pool.map(_run, range(len(jobs))), start=1):
            yield done
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def head_start(job: Callable[[], object]) -> Iterator[None]:
    """Runs a job on a spare core. It may fail or be cut short, so it should only fill a cache."""
    if cores() < 2:
        yield
        return
    process = multiprocessing.get_context("fork").Process(target=_try, args=(job,))
    process.start()
    try:
        yield
    finally:
        process.kill()
        process.join()


def _try(job: Callable[[], object]) -> None:
    _start(())
    with suppress(Exception, KeyboardInterrupt):
        job()


def cores() -> int:
    return min(len(os.sched_getaffinity(0)), MOST_WORKERS) if sys.platform == "linux" else 1


def _start(jobs: Sequence[Callable[[], None]]) -> None:
    global _jobs
    _jobs = jobs
    gc.freeze()  # or collecting would copy every page of the parent's memory
    threading.Thread(target=_die_with_parent, daemon=True).start()


def _die_with_parent() -> None:
    """A worker that outlived a killed build would hold its locks for ever."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _run(index: int) -> None:
    _jobs[index]()
