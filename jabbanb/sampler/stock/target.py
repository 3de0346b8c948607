"""The production model as a `Target`."""

from functools import partial

import numpy as np

from jabbanb.arrays import Numbers
from jabbanb.sampler.generic.target import Target
from jabbanb.sampler.stock.bending import learn_bend
from jabbanb.sampler.stock.guide import Guide, guide_through
from jabbanb.sampler.stock.parameters import CORE
from jabbanb.sampler.stock.problem import Inputs, Point, Problem
from jabbanb.sampler.stock.transport import log_posterior


def target_of(problem: Problem) -> Target:
    structure, years = problem.structure, problem.structure.years
    return Target(
        log_density=log_posterior,
        point=Point(np.zeros(structure.parameters), *np.zeros((len(Point._fields) - 1, years))),
        free=problem.free,
        parameters=structure.parameters,
        inputs=problem.inputs,
        structure=structure,
        collapsed=_collapsed,
        guide=Guide.blank(structure),
        guide_through=partial(guide_through, inputs=problem.inputs, structure=structure),
        learn_bend=lambda positions, points: learn_bend(problem, positions, points.log_p),
        touchy=CORE,
    )


def _collapsed(point: Point, inputs: Inputs) -> Numbers:
    """Whether the catch has taken the stock below its lower bound."""
    return (point.log_p < inputs.beliefs.low[0]).any()
