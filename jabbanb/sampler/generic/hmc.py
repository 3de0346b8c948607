"""Hamiltonian Monte Carlo with a jittered path length, on one chain.

Once the transport has made the posterior nearly normal, a set path length does better than NUTS.
What stays hard is the edge where catch nearly empties the stock. A path that breaks up there is run
again with finer steps. To keep the chain reversible, its end is accepted only if every coarser step
also breaks up on the way back. An iteration diverges when even the finest step breaks up. A path
that still ends in collapse after one refinement has met the lower bound on B/K, which no step is
fine enough to follow; it is rejected as at any boundary.

Evaluating a point is a path of no length, so the model's gradient is compiled only once.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from jabbanb.sampler.stock.guide import Point
from jabbanb.sampler.generic.layout import Request, Row, State
from jabbanb.sampler.stock.problem import Structure
from jabbanb.sampler.stock.transport import log_posterior
from jabbanb.arrays import Numbers

MOST_STEPS = 64
REFINEMENT = 3.0
FINEST_LEVEL = 3
BREAK_UP = 8.0
"""The range of the energy along a path above which it counts as broken; the same in reverse."""
_COLLAPSE_CREDIT = 0.65  # its acceptance, for tuning only: smaller steps would meet the bound too


class _Path(NamedTuple):
    state: State
    momentum: Numbers
    steps: Numbers
    energy: Numbers
    lowest: Numbers
    highest: Numbers

    @property
    def whole(self) -> Numbers:
        return (self.highest - self.lowest < BREAK_UP) & ~jnp.isnan(self.energy)


class _Trial(NamedTuple):
    """Paths go out at ever finer levels until one is whole, then back at each coarser level."""

    state: State  # where the next path starts: the chain's state, then the proposal
    momentum: Numbers
    level: Numbers
    returning: Numbers
    going_on: Numbers
    accepted: Numbers
    acceptance: Numbers
    diverged: Numbers
    steps: Numbers


def _either(condition: Numbers, yes: Any, no: Any) -> Any:
    return jax.tree.map(lambda a, b: jnp.where(condition, a, b), yes, no)


def _integrate(
    evaluate: Callable[[Numbers], State],
    state: State,
    momentum: Numbers,
    step: Numbers,
    steps: Numbers,
) -> tuple[_Path, Numbers]:
    """A leapfrog path, cut short if it breaks up, and its error in energy."""

    def leap(path: _Path) -> _Path:
        momentum = path.momentum + step / 2 * path.state.gradient
        state = evaluate(path.state.white + step * momentum)
        momentum += step / 2 * state.gradient
        energy = 0.5 * jnp.sum(momentum**2) - state.density
        lowest, highest = jnp.minimum(path.lowest, energy), jnp.maximum(path.highest, energy)
        return _Path(state, momentum, path.steps + 1, energy, lowest, highest)

    energy = 0.5 * jnp.sum(momentum**2) - state.density
    start = _Path(state, momentum, 0.0, energy, energy, energy)
    end = jax.lax.while_loop(lambda path: (path.steps < steps) & path.whole, leap, start)
    return end, end.energy - energy


def iterate(request: Request, structure: Structure, at: Numbers, last: Row) -> Row:
    """Row `at` of a request, given the row before it."""
    frame, placing, normals = request.frame, at < request.placed, request.normals[at]

    def density_at(white: Numbers) -> tuple[Numbers, Point]:
        unbent = frame.metric.unbent(white)
        position = frame.bend.position(unbent)
        density, point = log_posterior(position, frame.guide, request.inputs, structure)
        return density + jnp.log(frame.bend.slope(unbent)), point

    def evaluate(white: Numbers) -> State:
        white = jnp.where(placing, normals, white)
        (density, point), gradient = jax.value_and_grad(density_at, has_aux=True)(white)
        return State(white, gradient, density, point)

    step = jnp.exp(last.log_step) * request.step_factors[at]
    steps = jnp.where(placing, 1, jnp.clip(jnp.round(request.lengths[at] / step), 1, MOST_STEPS))

    def attempt(trial: _Trial) -> _Trial:
        finer = jnp.round(REFINEMENT**trial.level)
        path, error = _integrate(evaluate, trial.state, trial.momentum, step / finer, steps * finer)
        inside = frame.contains(path.state.white)
        beyond = request.inputs.wall_low[0] - path.state.point.log_p
        collapsed = ~path.whole & jnp.any(beyond > 0)
        needs_finer = ~path.whole & ~(collapsed & (trial.level > 0))
        outward = ~trial.returning
        proposes = outward & (placing | path.whole)
        passes = placing | (inside & (request.log_uniforms[at] < -error))
        accepted = jnp.where(outward, proposes & passes, needs_finer)
        refines = outward & ~placing & needs_finer
        chance = jnp.where(
            path.whole, jnp.exp(jnp.minimum(-error, 0)), collapsed * _COLLAPSE_CREDIT
        )
        return _Trial(
            state=_either(proposes, path.state, trial.state),
            momentum=jnp.where(proposes, -path.momentum, trial.momentum),
            level=trial.level + jnp.where(refines, 1, -1),
            returning=~refines,
            going_on=jnp.where(refines, trial.level < FINEST_LEVEL, accepted & (trial.level > 0)),
            accepted=accepted,
            acceptance=jnp.where(outward & (trial.level == 0), chance, trial.acceptance),
            diverged=jnp.where(refines, 1.0, 0.0),
            steps=trial.steps + path.steps,
        )

    # A point that is being placed must be reached whatever the state before it was.
    start = last.state._replace(density=jnp.where(placing, 0.0, last.state.density))
    trial = _Trial(start, normals, 0.0, False, True, False, 0.0, 0.0, 0.0)
    trial = jax.lax.while_loop(lambda trial: trial.going_on, attempt, trial)
    adjustment = jnp.where(placing, 0, request.gain * (trial.acceptance - request.target))
    return Row(
        state=_either(trial.accepted, trial.state, last.state),
        acceptance=trial.acceptance,
        diverged=trial.diverged,
        steps=trial.steps,
        log_step=last.log_step + adjustment,
    )
