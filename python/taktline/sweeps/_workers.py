"""Hands batches of cases to threads, processes or any executor."""

import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from .._errors import ComputationError, InputError
from .._host import cores
from .._wording import shown
from ._rows import Case, Recipe, evaluate_batch

Batch = Future[tuple[list[bytes], int]]

_POLL_SECONDS = 0.1
_stop_of_process = threading.Event()  # only ever set in a worker


class _Stopped(BaseException):
    """Ends the work on a model without becoming its row's error."""


@dataclass(frozen=True)
class Workers:
    submit: Callable[[Recipe, list[Case]], Batch]
    count: int
    advice: str = ""  # for when they fail


@contextmanager
def workers_for(executor: Any, count: int | None) -> Iterator[Workers]:
    """Our own workers drop what they are doing at the end. A caller's executor stays open."""
    if executor == "threads":
        stop, count = threading.Event(), count or cores()
        with ThreadPoolExecutor(count) as pool:
            try:
                yield Workers(_submitting(pool, partial(_check_stop, stop)), count)
            finally:
                stop.set()
    elif executor == "processes":
        with _processes(count or cores()) as workers:
            yield workers
    elif isinstance(executor, Executor):
        count = count or getattr(executor, "_max_workers", None) or cores()
        with _given_executor(executor, count) as workers:
            yield workers
    elif hasattr(executor, "get_executor"):  # a Dask client, whose cluster may still be starting
        count = count or max(sum(executor.nthreads().values()), cores())
        with _given_executor(executor.get_executor(pure=False), count) as workers:
            yield workers
    else:
        raise InputError(
            'executor must be "threads", "processes", an Executor or a Dask Client, '
            f"got {shown(executor)}"
        )


@contextmanager
def _given_executor(executor: Executor, count: int) -> Iterator[Workers]:
    unfinished: set[Batch] = set()

    def submit(recipe: Recipe, cases: list[Case]) -> Batch:
        batch = executor.submit(evaluate_batch, recipe, cases)
        unfinished.add(batch)
        batch.add_done_callback(unfinished.discard)
        return batch

    try:
        yield Workers(submit, count)
    finally:
        for batch in unfinished.copy():
            batch.cancel()


@contextmanager
def _processes(count: int) -> Iterator[Workers]:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    context = multiprocessing.get_context("spawn")  # forking is unsafe once there are threads
    theirs, ours = context.Pipe(duplex=False)
    advice = '; a script must start processes under `if __name__ == "__main__":`'
    with theirs, ProcessPoolExecutor(count, context, _start_worker, (theirs,)) as pool, ours:
        yield Workers(_submitting(pool, _check_process_stop), count, advice)


def _submitting(pool: Any, listener: Any) -> Any:
    return partial(pool.submit, evaluate_batch, listener=listener)


def _start_worker(lifeline: Any) -> None:
    """A worker stops when its parent closes the pipe, and does not outlive a parent's kill -9."""
    import multiprocessing.connection

    def watch() -> None:
        multiprocessing.connection.wait([lifeline])
        _stop_of_process.set()
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    threading.Thread(target=watch, daemon=True).start()


def _check_stop(stop: threading.Event, _: object) -> None:
    if stop.is_set():
        raise _Stopped


def _check_process_stop(progress: object) -> None:
    _check_stop(_stop_of_process, progress)


def work_through(
    cases: Iterator[Case],
    recipe: Recipe,
    workers: Workers,
    keep: Callable[[list[bytes]], None],
    poll: Callable[[], object],
) -> None:
    """Keeps rows as they finish, in any order, and draws only a few batches ahead."""
    running: dict[Batch, list[Case]] = {}
    put_back: deque[Case] = deque()
    size = 1

    def collect() -> None:
        nonlocal size
        for batch in [batch for batch in running if batch.done()]:
            if not batch.cancelled() and batch.exception() is None:
                lines, size = batch.result()
                put_back.extend(running.pop(batch)[len(lines) :])
                keep(lines)

    def draw() -> Case | None:
        return put_back.popleft() if put_back else next(cases, None)

    try:
        while True:
            while len(running) < 2 * workers.count and (
                some := list(islice(iter(draw, None), size))
            ):
                with _failing(workers):
                    running[workers.submit(recipe, some)] = some
            if not running:
                return
            for batch in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                with _failing(workers):
                    batch.result()
            collect()
            poll()
    finally:
        collect()


@contextmanager
def _failing(workers: Workers) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        problem = f"the workers failed ({type(error).__name__}: {error}){workers.advice}"
        raise ComputationError(problem) from error
