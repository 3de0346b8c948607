"""The path about which the transport linearises the model."""

from typing import NamedTuple

import numpy as np

from jabbanb.arrays import Numbers
from jabbanb.model.densities import WALL_PRECISIONS
from jabbanb.model.observations import expected_index, total_variance
from jabbanb.sampler.stock.problem import Inputs, Point, Structure

_LEAST_SURVIVAL = 0.05  # empirical


class Guide(NamedTuple):
    log_p: Numbers
    per_left: Numbers  # one over the following year's expected B/K
    next_gap: Numbers  # its log, less the guide's log B/K in that year
    catch_latent: Numbers
    wall_precision: Numbers  # the soft bounds, as if they were one more observation
    wall_pull: Numbers
    trust: Numbers  # under Student-t errors, the factor on each observation's precision

    @classmethod
    def blank(cls, structure: Structure) -> "Guide":
        yearly = [np.zeros(structure.years)] * (len(cls._fields) - 1)
        return cls._make([*yearly, np.ones(structure.observations if structure.robust else ())])


def guide_through(points: Point, inputs: Inputs, structure: Structure) -> Guide:
    """The guide through the middle of some points, which lie along the second-last axis."""
    log_p = points.log_p.mean(axis=-2)
    log_left = np.maximum(points.log_left.mean(axis=-2), log_p + np.log(_LEAST_SURVIVAL))
    beyond = inputs.beliefs.beyond(points.log_p)
    return Guide(
        log_p=log_p,
        per_left=np.exp(-log_left),
        next_gap=log_left - np.roll(log_p, -1, axis=-1),
        catch_latent=points.catch_latent.mean(axis=-2),
        wall_precision=(WALL_PRECISIONS * (beyond != 0)).sum(axis=-2).mean(axis=-2),
        wall_pull=-(WALL_PRECISIONS * beyond).sum(axis=-2).mean(axis=-2),
        trust=_trust(points, inputs, structure) if structure.robust else np.ones(()),
    )


def _trust(points: Point, inputs: Inputs, structure: Structure) -> np.ndarray:
    """A t is a normal whose precision varies by a factor. This is that factor's expectation."""
    seen, stock = inputs.seen(structure), inputs.stock(points.logs, structure).by_year()
    catch = inputs.catch * np.exp(inputs.catch_log_sd * points.catch_error)
    expected = expected_index(stock, points.log_p, catch, points.logs, seen, structure.auxiliary)
    squares = (seen.log_value - expected) ** 2 / total_variance(np.exp(points.logs), seen)
    nu = np.maximum(seen.df, 1)
    return np.where(seen.df > 0, ((nu + 1) / (nu + squares)).mean(axis=0), 1.0)
