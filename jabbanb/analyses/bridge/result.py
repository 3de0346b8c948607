"""`Bridge`: the fits that lead from last year's run to this year's."""

from collections.abc import Mapping, Sequence
from functools import partial
from threading import Event
from typing import Any, Self

import numpy as np
import pandas as pd

from jabbanb.analyses.analysis import Job
from jabbanb.analyses.bridge.start import LIMITS, PARAMETERS, RATIOS, BridgeStart, Run
from jabbanb.analyses.bridge.steps import Stage, stages
from jabbanb.fitting import api
from jabbanb.fitting.executor import run_jobs
from jabbanb.fitting.settings import Sampling
from jabbanb.fitting.status import CAUTION
from jabbanb.value import Value
from jabbanb.wording import listed

STATUS = (*RATIOS, "p_green")


class Step(Value):
    """One change, and the fit with it and all those before it; or why there is none."""

    change: str
    detail: str = ""
    run: Run | None = None
    failure: str = ""

    @property
    def mark(self) -> str:
        if self.run is None:
            return "Failed"
        return "Not converged" if not self.run.converged else CAUTION if self.run.cautions else ""


class Bridge:
    """Step 0 is last year's run and the last step is this year's. Each adds one change.

    `year` is the final year of last year's run, in which the steps are compared like for like.
    """

    def __init__(self, steps: Sequence[Step], year: int) -> None:
        self.steps, self.year = tuple(steps), year

    @property
    def empty(self) -> bool:
        """True if nothing that the model uses has changed."""
        return len(self.steps) < 2

    @property
    def converged(self) -> bool:
        return all(step.run is not None and step.run.converged for step in self.steps)

    @property
    def caveat(self) -> str:
        """The steps that failed, did not converge or have cautions; or nothing."""
        marks = ("Not converged", "Failed", CAUTION)
        marked = {mark: [at for at, s in enumerate(self.steps) if s.mark == mark] for mark in marks}
        return "; ".join(f"{mark}: {self.named(at)}" for mark, at in marked.items() if at)

    @property
    def cautions(self) -> tuple[str, ...]:
        """Each reason for doubt or failure, after the steps that have it."""
        found: dict[str, list[int]] = {}
        for at, step in enumerate(self.steps):
            for reason in step.run.cautions.split("; ") if step.run else [step.failure]:
                found.setdefault(reason.rstrip("."), []).append(at)
        return tuple(f"In {self.named(at)}: {reason}." for reason, at in found.items() if reason)

    def named(self, numbers: Sequence[int]) -> str:
        """Steps by their numbers, as in a sentence."""
        if len(numbers) == 1:
            return f"step {numbers[0]}"
        return "every step" if len(numbers) == len(self.steps) else f"steps {listed(numbers)}"

    def summary(self) -> pd.DataFrame:
        """A row per step, with medians.

        B_Bmsy, F_Fmsy and p_green are those of the step's own `last_year`. The columns that end in
        `_then` give them in `year`.
        """
        rows = []
        for step in self.steps:
            row: dict[str, Any] = {"change": step.change, "detail": step.detail}
            if run := step.run:
                row |= {"last_year": run.years[-1], **run.status(run.years[-1])}
                row |= {f"{name}_then": value for name, value in run.status(self.year).items()}
                row |= {name: getattr(run, name) for name in (*PARAMETERS, "converged", "cautions")}
            rows.append({"converged": False, "cautions": "", **row, "failure": step.failure})
        then = [f"{name}_then" for name in STATUS]
        estimates = ["last_year", *STATUS, *then, *PARAMETERS]
        columns = ["change", "detail", *estimates, "converged", "cautions", "failure"]
        return pd.DataFrame(rows)[columns].astype({"last_year": "Int64"}).rename_axis("step")

    def trajectories(self) -> pd.DataFrame:
        """A row per step, ratio and year, with the median and its 95% interval."""
        rows = pd.concat(
            step.run.trajectories().assign(
                step=at, change=step.change, converged=step.run.converged
            )
            for at, step in enumerate(self.steps)
            if step.run
        )
        columns = ["step", "change", "quantity", "year", *LIMITS, "converged"]
        return rows[columns].reset_index(drop=True)

    def to_parts(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        return {"steps": [step.to_dict() for step in self.steps], "year": self.year}, {}

    @classmethod
    def from_parts(cls, content: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Self:
        return cls([Step.from_dict(step) for step in content["steps"]], int(content["year"]))

    def __repr__(self) -> str:
        shown = self.summary()[["change", "last_year", *STATUS, "B_Bmsy_then", "MSY"]]
        table = shown.rename(columns={"B_Bmsy_then": f"B_Bmsy {self.year}"}).round(3).to_string()
        lines = ["Bridge from the previous run", self.caveat.upper(), table, *self.cautions]
        return "\n".join(filter(None, lines))


def bridge(job: Job, start: BridgeStart) -> Bridge:
    """The job's fit is the last step, so only those between are fitted."""
    planned = stages(start.data, start.scenario, job.data, job.fit.scenario)
    last = len(planned) - 1
    runs = {0: start.run} if start.run else {}
    runs |= {last: Run.of(job.fit)} if last or not runs else {}
    jobs = {at: partial(_run, planned[at], job.seed, job.sampling) for at in range(1, last)}
    if 0 not in runs:
        jobs[0] = partial(_run, planned[0], start.seed, start.sampling)
    failures = run_jobs(jobs, runs.__setitem__, job.executor, job.progress, job.cancel)
    steps = [
        Step(change=each.change, detail=each.detail, run=runs.get(at), failure=failures.get(at, ""))
        for at, each in enumerate(planned)
    ]
    return Bridge(steps, start.last_year)


def _run(stage: Stage, seed: int, sampling: Sampling, cancel: Event | None) -> Run:
    options: dict[str, Any] = {"seed": seed, "sampling": sampling, "cancel": cancel, "warn": False}
    return Run.of(api.fit(stage.data, stage.scenario, **options))
