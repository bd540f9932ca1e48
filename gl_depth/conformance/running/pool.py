"""Spreads cases over workers."""

from __future__ import annotations

import re
import threading
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from queue import Empty, SimpleQueue

from gl_depth.conformance.cases.catalog import api_of
from gl_depth.conformance.verdicts.results import Result

from .worker import Worker

# A worker takes a run of neighbouring cases on every API: they share shaders, and the oracle's forecasts.
_LONGEST_RUN = 24
_OTHER_WINDOW = re.compile(r"d[0-9]+-window(-4x)?|window-4x")


def _runs(ids: Sequence[str], jobs: int) -> deque[list[str]]:
    by_path: dict[str, list[str]] = {}
    for case_id in ids:
        by_path.setdefault(case_id.partition("/")[2], []).append(case_id)
    # Each kind of window takes a context of its own, so its cases stay together.
    paths = sorted(by_path, key=lambda path: found[0] if (found := _OTHER_WINDOW.search(path)) else "")
    groups, runs = [by_path[path] for path in paths], deque[list[str]]()
    while groups:  # shorter towards the end, so that the workers finish together
        length = max(min(len(groups) // (4 * jobs), _LONGEST_RUN), 1)
        runs.append(sorted((x for group in groups[:length] for x in group), key=api_of))
        del groups[:length]
    return runs


def run_cases(ids: Sequence[str], first: Worker, jobs: int) -> Generator[Result, None, None]:
    """Yield each result as it arrives. Closing the generator stops every worker."""
    runs = _runs(ids, jobs)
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
                    for result in worker.run_each(run):
                        if stopping.is_set():
                            return
                        arrivals.put(result)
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
