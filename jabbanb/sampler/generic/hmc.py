"""Hamiltonian Monte Carlo with a jittered path length, on one chain of any density.

On a nearly normal density a set path length does better than NUTS. A path that breaks up where the
density is steep is run again with finer steps. To keep the chain reversible, its end is accepted
only if every coarser step also breaks up on the way back. An iteration diverges when even the
finest step breaks up. It collapses when, after one refinement, it still breaks up at an edge that
the target says no step can follow; it is then rejected, as at any boundary.

Evaluating a point is a path of no length, so the gradient is compiled only once.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from jabbanb.arrays import Numbers
from jabbanb.sampler.generic.layout import Request, Row, State, Tally
from jabbanb.sampler.generic.target import Target

# Above the 0.651 that is best for a normal (Beskos et al. 2013), and within the 0.6 to 0.9 that
# Betancourt et al. (2014) find near best. The place in that range is empirical.
TARGET_ACCEPTANCE = 0.72
# The rest are empirical. They change the cost of a draw, and not the density that is sampled.
MOST_STEPS = 64
REFINEMENT = 3.0
FINEST_LEVEL = 3
BREAK_UP = 8.0
"""The range of the energy along a path above which it counts as broken; the same in reverse."""
_COLLAPSE_CREDIT = 0.65  # its acceptance, for tuning only: smaller steps would meet the edge too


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
    acceptance: Numbers  # the chance that the coarsest path had, which tunes the step
    tally: Tally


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


def iterate(target: Target, request: Request, at: Numbers, last: Row) -> Row:
    """Row `at` of a request, given the row before it."""
    frame, placing, normals = request.frame, at < request.placed, request.normals[at]

    def density_at(white: Numbers) -> tuple[Numbers, Any]:
        unbent = frame.metric.unbent(white)
        position = frame.bend.position(unbent)
        density, point = target.log_density(position, frame.guide, request.inputs, target.structure)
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
        collapsed = ~path.whole & target.collapsed(path.state.point, request.inputs)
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
            tally=Tally(
                diverged=jnp.where(refines, 1.0, 0.0),
                collapsed=jnp.where(outward & collapsed & ~needs_finer, 1.0, 0.0),
                steps=trial.tally.steps + path.steps,
            ),
        )

    # A point that is being placed must be reached whatever the state before it was.
    start = last.state._replace(density=jnp.where(placing, 0.0, last.state.density))
    trial = _Trial(start, normals, 0.0, False, True, False, 0.0, Tally(0.0, 0.0, 0.0))
    trial = jax.lax.while_loop(lambda trial: trial.going_on, attempt, trial)
    adjustment = jnp.where(placing, 0, request.gain * (trial.acceptance - TARGET_ACCEPTANCE))
    state = _either(trial.accepted, trial.state, last.state)
    return Row(state, trial.tally, last.log_step + adjustment)
