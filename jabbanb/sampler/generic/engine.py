"""Calling the compiled sampler from NumPy."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from threading import Event, Lock
from typing import Any, TypeVar

import jax
import numpy as np

from jabbanb.fitting import cache
from jabbanb.sampler.stock.guide import Guide, Point
from jabbanb.sampler.generic.layout import MOST_MODES, ROWS, Bend, Cell, Frame, Metric, Request, Row, State
from jabbanb.sampler.stock.problem import Problem, Structure
from jabbanb.progress import stop_if_cancelled

Item = TypeVar("Item")
Result = TypeVar("Result")

THREADS = 2
_programs: dict[Structure, jax.stages.Compiled] = {}
_locks: defaultdict[Structure, Lock] = defaultdict(Lock)


@dataclass(frozen=True)
class Tuning:
    log_step: float
    length: float
    target: float
    gain: float = 0.0


def stacked(trees: list[Result], join: Callable[..., np.ndarray] = np.stack) -> Result:
    return jax.tree.map(lambda *leaves: join(leaves), *trees)


def select(tree: Result, which: Any) -> Result:
    return jax.tree.map(lambda leaf: leaf[which], tree)


class Engine:
    """One problem's sampler. Use it in a `with` block, which owns its threads."""

    def __init__(self, problem: Problem, cancel: Event | None = None) -> None:
        self.problem, self.structure, self._cancel = problem, problem.structure, cancel
        count, years = self.structure.parameters, self.structure.years
        self.free = problem.free
        size = len(self.free)
        innovation = np.arange(size) >= count
        self.plain = Frame(
            Guide(*np.zeros((len(Guide._fields), years))),
            Metric(
                np.zeros(size),
                np.eye(size, count) * self.free[:count],
                1.0 * innovation * self.free,
            ),
            Bend(np.zeros(count), np.zeros(()), np.zeros(size)),
            Cell(np.zeros((MOST_MODES - 1, count)), -np.ones(MOST_MODES - 1)),
        )
        """The frame whose coordinates are the positions themselves, with no limiting cell."""
        point = Point(np.zeros(count), *np.zeros((4, years)))
        self._row = Row(State(np.zeros(size), np.zeros(size), np.zeros(()), point), *np.zeros(4))
        leaves, self._row_tree = jax.tree.flatten(self._row)
        ends = np.cumsum([leaf.size for leaf in leaves])
        self._columns = [
            slice(end - leaf.size, end) if leaf.ndim else end - 1
            for leaf, end in zip(leaves, ends, strict=True)
        ]
        self._blank = Request(
            inputs=problem.inputs,
            frame=self.plain,
            rows=0.0,
            placed=1.0,
            log_step=0.0,
            gain=0.0,
            target=0.0,
            normals=np.zeros((ROWS, size)),
            log_uniforms=np.zeros(ROWS),
            step_factors=np.ones(ROWS),
            lengths=np.ones(ROWS),
        )
        self._flat_inputs = _flat(problem.inputs)
        self._threads = ThreadPoolExecutor(THREADS, thread_name_prefix="jabbanb-chain")
        self._device = jax.devices("cpu")[0]

    def __enter__(self) -> "Engine":
        return self

    def __exit__(self, *exception: object) -> None:
        # After Ctrl-C, chains that are still running stop at their next call.
        self._cancel = Event()
        self._cancel.set()
        self._threads.shutdown(cancel_futures=True)

    def prepare(self, on_compile: Callable[[], None]) -> None:
        """Find the program in memory or on disk, or else compile it."""
        with _locks[self.structure], jax.enable_x64(True), jax.default_device(self._device):
            program = _programs.get(self.structure) or cache.load(self.structure)
            if program is None:
                on_compile()
                from jabbanb.sampler.generic.program import compile_sampler

                program = compile_sampler(self.structure, self._blank, self._row)
                cache.store(self.structure, program)
            self._program = _programs[self.structure] = program

    def map(self, work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        return list(self._threads.map(work, items))

    def evaluate(self, frame: Frame, positions: np.ndarray) -> State:
        """The density, its gradient and the model's values, for each row of `positions`."""
        parts = []
        for start in range(0, len(positions), ROWS):
            some = positions[start : start + ROWS]
            normals = np.zeros_like(self._blank.normals)
            normals[: len(some)] = some
            request = self._blank._replace(
                frame=frame,
                rows=len(some),
                placed=len(some),
                normals=normals,
            )
            parts.append(self._call(request))
        state = self._unpack(np.concatenate(parts)).state
        usable = np.isfinite(state.density) & np.isfinite(state.gradient).all(axis=1)
        return state._replace(density=np.where(usable, state.density, -np.inf))

    def advance(
        self,
        frame: Frame,
        tuning: Tuning,
        white: np.ndarray,
        random: np.random.Generator,
        draws: int,
        thin: int = 1,
    ) -> Row:
        """Run one chain from `white`. A row's statistics cover the iterations since the last."""
        parts, statistics, done = [], [], 0
        log_step, moving = tuning.log_step, np.flatnonzero(self.free)
        while done < draws * thin:
            rows = min(ROWS, draws * thin - done + 1)
            normals = np.zeros_like(self._blank.normals)
            normals[0] = white
            normals[1:rows, moving] = random.standard_normal((rows - 1, len(moving)))
            uniforms = random.random((3, ROWS))
            request = self._blank._replace(
                frame=frame,
                rows=rows,
                log_step=log_step,
                gain=tuning.gain,
                target=tuning.target,
                normals=normals,
                log_uniforms=np.log1p(-uniforms[0]),
                step_factors=0.8 + 0.4 * uniforms[1],
                lengths=tuning.length * (0.5 + uniforms[2]),
            )
            table = self._call(request)[1:]
            white, log_step = table[-1, self._columns[0]], table[-1, -1]
            parts.append(table[(done + np.arange(1, rows)) % thin == 0])
            statistics.append(table[:, -4:-1].copy())
            done += rows - 1
        acceptance, diverged, steps = np.concatenate(statistics).reshape(draws, thin, 3).sum(1).T
        kept = self._unpack(np.concatenate(parts))
        return kept._replace(acceptance=acceptance / thin, diverged=diverged, steps=steps)

    def _call(self, request: Request) -> np.ndarray:
        stop_if_cancelled(self._cancel)
        flat = np.concatenate([self._flat_inputs, _flat(request[1:])])
        with jax.enable_x64(True):
            return np.asarray(self._program(flat))[: request.rows]

    def _unpack(self, table: np.ndarray) -> Row:
        return jax.tree.unflatten(self._row_tree, [table[:, column] for column in self._columns])


def _flat(tree: Any) -> np.ndarray:
    return np.concatenate(jax.tree.leaves(tree), axis=None, dtype=float)
