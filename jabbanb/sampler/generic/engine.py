"""Calling the compiled sampler from NumPy."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import ThreadPoolExecutor
from threading import Event, Lock
from typing import Any, NamedTuple, TypeVar

import jax
import numpy as np

from jabbanb.progress import stop_if_cancelled
from jabbanb.sampler.generic import cache, layout
from jabbanb.sampler.generic.layout import ROWS, Frame, Request, Row, State, Tally
from jabbanb.sampler.generic.program import compile_sampler
from jabbanb.sampler.generic.target import Target

Item = TypeVar("Item")
Result = TypeVar("Result")

THREADS = 2
# Drawing the step and the path's length at random breaks up periodic paths (Neal 2011, section
# 5.4.2.2). His example also has the step within 20%; the 50% on the length is empirical.
_STEP_JITTER, _LENGTH_JITTER = 0.2, 0.5
_STEPS = -2  # the column of `Tally.steps`
_programs: dict[Hashable, jax.stages.Compiled] = {}
_locks: defaultdict[Hashable, Lock] = defaultdict(Lock)


class Tuning(NamedTuple):
    log_step: float
    length: float
    gain: float = 0.0


def stacked(trees: list[Result], join: Callable[..., Any] = np.stack) -> Result:
    return jax.tree.map(lambda *leaves: join(leaves), *trees)


def select(tree: Result, which: Any) -> Result:
    return jax.tree.map(lambda leaf: leaf[which], tree)


class Engine:
    """One target's sampler. Use it in a `with` block, which owns its threads."""

    def __init__(
        self, target: Target, cancel: Event | None = None, on_compile: Callable[[], Any] = tuple
    ) -> None:
        self.target, self._cancel = target, cancel
        self._gradients: list[float] = []  # appended to, since threads share it
        free, count, size = target.free, target.parameters, len(target.free)
        innovations = 1.0 * (np.arange(size) >= count) * free
        rivals = layout.MOST_MODES - 1
        self.plain = Frame(
            target.guide,
            layout.Metric(np.zeros(size), np.eye(size, count) * free[:count], innovations),
            layout.Bend.straight(count, size),
            layout.Cell(np.zeros((rivals, count)), -np.ones(rivals)),
        )
        """The frame whose coordinates are the positions themselves, with no limiting cell."""
        zero, vector = np.zeros(()), np.zeros(size)
        row = Row(State(vector, vector, zero, target.point), Tally(zero, zero, zero), zero)
        leaves, self._row_tree = jax.tree.flatten(row)
        ends = np.cumsum([leaf.size for leaf in leaves])
        self._columns = [
            slice(end - leaf.size, end) if leaf.ndim else end - 1
            for leaf, end in zip(leaves, ends, strict=True)
        ]
        self._blank = Request(
            inputs=target.inputs,
            frame=self.plain,
            rows=0.0,
            placed=1.0,
            log_step=0.0,
            gain=0.0,
            normals=np.zeros((ROWS, size)),
            log_uniforms=np.zeros(ROWS),
            step_factors=np.ones(ROWS),
            lengths=np.ones(ROWS),
        )
        self._flat_inputs = _flat([np.zeros(0), target.inputs])
        cpu = jax.devices("cpu")[0]
        with _locks[target.program], jax.enable_x64(True), jax.default_device(cpu):
            program = _programs.get(target.program) or cache.load(target.program)
            if program is None:
                on_compile()
                program = compile_sampler(target, self._blank, row)
                cache.store(target.program, program)
            self._program = _programs[target.program] = program
        self._threads = ThreadPoolExecutor(THREADS, thread_name_prefix="jabbanb-chain")

    def __enter__(self) -> "Engine":
        return self

    def __exit__(self, *exception: object) -> None:
        # After Ctrl-C, chains that are still running stop at their next call.
        self._cancel = Event()
        self._cancel.set()
        self._threads.shutdown(cancel_futures=True)

    @property
    def gradients(self) -> int:
        """The work done so far. Unlike the time taken, it is the same in every run of a seed."""
        return int(sum(self._gradients))

    def map(self, work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        return list(self._threads.map(work, items))

    def evaluate(self, frame: Frame, positions: np.ndarray) -> State:
        """The density, its gradient and the target's point, for each row of `positions`."""
        parts = []
        for start in range(0, len(positions), ROWS):
            some = positions[start : start + ROWS]
            normals = np.zeros_like(self._blank.normals)
            normals[: len(some)] = some
            parts.append(self._call(frame=frame, rows=len(some), placed=len(some), normals=normals))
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
        """Run one chain from `white`. A row's tally covers the iterations since the last."""
        parts, tallies, done = [], [], 0
        log_step, moving = tuning.log_step, np.flatnonzero(self.target.free)
        while done < draws * thin:
            rows = min(ROWS, draws * thin - done + 1)
            normals = np.zeros_like(self._blank.normals)
            normals[0] = white
            normals[1:rows, moving] = random.standard_normal((rows - 1, len(moving)))
            uniforms = random.random((3, ROWS))
            table = self._call(
                frame=frame,
                rows=rows,
                log_step=log_step,
                gain=tuning.gain,
                normals=normals,
                log_uniforms=np.log1p(-uniforms[0]),
                step_factors=1 + _STEP_JITTER * (2 * uniforms[1] - 1),
                lengths=tuning.length * (1 + _LENGTH_JITTER * (2 * uniforms[2] - 1)),
            )[1:]
            white, log_step = table[-1, self._columns[0]], table[-1, -1]
            parts.append(table[(done + np.arange(1, rows)) % thin == 0])
            tallies.append(table[:, -1 - len(Tally._fields) : -1].copy())
            done += rows - 1
        tally = Tally(*np.concatenate(tallies).reshape(draws, thin, -1).sum(axis=1).T)
        return self._unpack(np.concatenate(parts))._replace(tally=tally)

    def _call(self, **fields: Any) -> np.ndarray:
        stop_if_cancelled(self._cancel)
        request = self._blank._replace(**fields)
        flat = np.concatenate([self._flat_inputs, _flat(request[1:])])
        with jax.enable_x64(True):
            table = np.asarray(self._program(flat))[: request.rows]
        self._gradients.append(table[:, _STEPS].sum())
        return table

    def _unpack(self, table: np.ndarray) -> Row:
        return jax.tree.unflatten(self._row_tree, [table[:, column] for column in self._columns])


def _flat(tree: Any) -> np.ndarray:
    return np.concatenate(jax.tree.leaves(tree), axis=None, dtype=float)
