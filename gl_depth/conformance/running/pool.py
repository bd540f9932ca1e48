"""Spreads cases over workers."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from queue import Empty, SimpleQueue

from gl_depth.conformance.verdicts.results import Result

from .worker import Worker

# Neighbouring cases use the same shaders, so a worker takes a run of them.
_LONGEST_RUN = 32


def run_cases(ids: Sequence[str], first: Worker, jobs: int) -> Generator[Result, None, None]:
    """Yield each result as it arrives. Closing the generator stops every worker."""
    length = max(min(len(ids) // (4 * jobs), _LONGEST_RUN), 1)
    runs = deque(ids[start : start + length] for start in range(0, len(ids), length))
    workers = [first, *(Worker(first.choice, first.source) for _ in range(min(jobs, len(runs)) - 1))]
    arrivals: SimpleQueue[Result | Exception] = SimpleQueue()
    stopping = threading.Event()

    def next_run() -> Sequence[str]:
        with suppress(IndexError):
            return runs.popleft()
        return ()

    def work(worker: Worker) -> None:
        with closing(worker):
            try:
                while run := next_run():
                    for case_id in run:
                        if stopping.is_set():
                            return
                        arrivals.put(worker.run(case_id))
            except Exception as error:
                arrivals.put(error)

    threads = [threading.Thread(target=work, args=(worker,), daemon=True) for worker in workers]
    try:
        for thread in threads:
            thread.start()
        waiting = len(ids)
        while waiting:
            try:
                arrival = arrivals.get(timeout=0.2)  # on Windows, Ctrl-C cannot break an endless wait
            except Empty:
                continue
            if isinstance(arrival, Exception):
                raise arrival
            waiting -= 1
            yield arrival
    finally:
        stopping.set()
        for worker in workers:
            worker.interrupt()
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()
