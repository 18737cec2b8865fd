"""Running a scenario's replicates in parallel processes."""

import json
import multiprocessing
import os
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from engine.errors import InputError, Problem
from engine.files.output import whole_folder
from engine.models.network.simulator import Simulator
from engine.models.network.solving import solve
from engine.population.population import Population
from engine.results import tables
from engine.results.results import Results
from engine.results.tallies import Tallies
from engine.scenario.scenario import Scenario

_OUTPUT_FILES = {*tables.TABLES, "infections.csv", "curves.png", "map.png", "summary.json"}

# A second or two of work, and enough chunks to share out and to show progress.
_CONTACTS_PER_CHUNK = 60_000_000
_CONTACTS_PER_SEAT, _CONTACTS_PER_DAY = 25, 1000  # that take about as long
_FEWEST_CHUNKS = 10

Progress = Callable[[int], object]  # is told how many more replicates are done


def simulate(
    scenario: Scenario,
    population: Population | str | os.PathLike[str] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    workers: int = 1,
    line_list: bool = False,
    on_progress: Progress = int,
) -> Results:
    """Run a scenario, on the population that it names unless another is given.

    With `out`, write the output folder too; the line list then goes there and is not kept.
    """
    began = time.perf_counter()
    if not isinstance(population, Population):
        population = _open_population(population or scenario.population)
    simulator = Simulator(scenario, population)
    with ExitStack() as cleanup:
        folder = None
        if out is not None:
            folder = cleanup.enter_context(whole_folder(Path(out), _OUTPUT_FILES.__contains__))
        simulator.use(solution := solve(scenario, population))
        simulator.warm_up()
        seconds = {"load": time.perf_counter() - began, "simulate": 0.0, "write": 0.0}
        parts = _run_chunks(simulator, workers, line_list, on_progress)
        if folder and line_list:
            parts = _writing_line_lists(parts, population, folder / "infections.csv", seconds)
        tallies = Tallies.merged(parts)
        seconds["simulate"] = time.perf_counter() - began - seconds["load"] - seconds["write"]
        results = Results(scenario, population, tallies, solution, seconds)
        if folder:
            _write(results, folder)
    return results


def chunks(
    scenario: Scenario, population: Population, *, with_line_list: bool = False
) -> list[range]:
    """The replicates' numbers, cut into short pieces of work."""
    contacts = len(population.contacts.person) + len(population)
    contacts += _CONTACTS_PER_SEAT * len(population.pools.seat_circle)
    contacts += _CONTACTS_PER_DAY * scenario.days * (1 + 2 * len(scenario.measures))
    fitting = _CONTACTS_PER_CHUNK // contacts // (10 if with_line_list else 1)
    size = max(1, min(fitting, scenario.replicates // _FEWEST_CHUNKS, 2000))
    numbers = range(1, scenario.replicates + 1)
    return [numbers[first : first + size] for first in range(0, len(numbers), size)]


def _open_population(folder: str | os.PathLike[str] | None) -> Population:
    try:
        if folder is None:
            raise InputError("This is required. Name a population's folder.")
        return Population.open(folder)
    except InputError as error:
        raise InputError(Problem("population", str(error))) from None


def _run_chunks(
    simulator: Simulator, workers: int, line_list: bool, on_progress: Progress
) -> Iterator[Tallies]:
    pieces = chunks(simulator.scenario, simulator.population, with_line_list=line_list)
    if (workers := min(workers, len(pieces))) > 1:
        parts = _in_processes(simulator, pieces, workers, line_list)
    else:
        parts = (simulator.run(piece, with_line_list=line_list) for piece in pieces)
    for part in parts:
        on_progress(len(part.replicates))
        yield part


def _in_processes(
    simulator: Simulator, pieces: list[range], workers: int, line_list: bool
) -> Iterator[Tallies]:
    # A forked worker shares the population and the compiled code, but only Linux forks safely.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(workers, context, _adopt, (simulator,))
    under_way: deque[Future[Tallies]] = deque()
    try:
        for piece in pieces:
            under_way.append(pool.submit(_run_adopted, piece, line_list))
            if len(under_way) > 2 * workers:  # do not run far ahead of a slow reader
                yield under_way.popleft().result()
        while under_way:
            yield under_way.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


_adopted: Simulator


def _adopt(simulator: Simulator) -> None:
    global _adopted
    _adopted = simulator
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _run_adopted(replicates: range, line_list: bool) -> Tallies:
    return _adopted.run(replicates, with_line_list=line_list)


def _writing_line_lists(
    parts: Iterator[Tallies], population: Population, path: Path, seconds: dict[str, float]
) -> Iterator[Tallies]:
    with tables.line_list_writer(population, path) as write:
        for part in parts:
            began = time.perf_counter()
            write(part.line_list)
            seconds["write"] += time.perf_counter() - began
            yield replace(part, line_list=part.line_list[:0].copy())


def _write(results: Results, folder: Path) -> None:
    began = time.perf_counter()
    from engine.results import charts  # matplotlib is slow to import, and only this needs it

    for name, write in tables.TABLES.items():
        write(results, folder / name)
    charts.draw_curves(results, folder / "curves.png")
    if results.population.has_geography:
        charts.draw_map(results, folder / "map.png")
    results.seconds["write"] += time.perf_counter() - began
    summary = json.dumps(results.summary(), indent=2, ensure_ascii=False)
    (folder / "summary.json").write_text(summary + "\n", encoding="utf-8")
