"""Effective draws a second, worst summary quantity: `fit` beside NumPyro's NUTS on the plain model.

    python -m benchmarks.textbook [CASE ...]

NUTS runs two chains at once, 500 warm-up iterations and 500 draws each, with its defaults. It
starts from our posterior medians and its compilation is not counted, both of which flatter it.
"""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import jax
import numpy as np
from numpyro.infer import init_to_value
from numpyro.infer.hmc import hmc
from numpyro.infer.util import initialize_model

import jabbanb as jb
from benchmarks.reference_cases import load_case
from jabbanb.sampler.generic.mixing import bulk_ess_and_rhat
from jabbanb.fitting.plain_model import plain_model
from jabbanb.fitting.result import Fit
from jabbanb.production import bmsy_over_k

CASES = (
    "iotc-swordfish-s3",
    "iccat-bigeye-fox",
    "iccat-white-marlin",
    "iccat-mako-north",
    "iccat-bigeye-catch-only",
)
WARM_UP = DRAWS = 500


def _start(fit: Fit) -> dict[str, Any]:
    medians = {name: np.median(draws, axis=0) for name, draws in fit.posterior.sampled.items()}
    years = np.zeros(len(fit.years))
    values = {name: medians[name] for name in ("K", "r", "psi")}
    # A larger K keeps the stock alive while the deviations are still zero.
    values |= {"K": 1.5 * medians["K"], "process": years, "catch_error": years}
    values |= {"sigma_proc²": medians["sigma_proc"] ** 2}
    values |= {f"q {at}": q / 2 for at, q in enumerate(medians["q"])}
    return values | {f"tau {at}²": tau**2 for at, tau in enumerate(medians["tau"])}


def textbook_nuts(fit: Fit) -> tuple[float, float, int]:
    """Seconds, the least ESS, and divergences."""
    resolved = fit.posterior.resolved
    with jax.enable_x64(True):
        model = initialize_model(
            jax.random.key(0),
            plain_model,
            model_args=(resolved, fit.scenario),
            init_strategy=init_to_value(values=_start(fit)),
        )
        begin, step = hmc(model.potential_fn)
        states = [begin(model.param_info, WARM_UP, rng_key=jax.random.key(at)) for at in (1, 2)]

        def advance(state: Any, _: None) -> tuple[Any, Any]:
            state = step(state)
            return state, (model.postprocess_fn(state.z), state.diverging)

        chain = jax.jit(lambda state: jax.lax.scan(advance, state, length=WARM_UP + DRAWS)[1])
        compiled = chain.lower(states[0]).compile()

    def run(state: Any) -> Any:
        with jax.enable_x64(True):
            return jax.tree.map(lambda leaf: np.asarray(leaf)[WARM_UP:], compiled(state))

    start = time.perf_counter()
    with ThreadPoolExecutor(2) as threads:
        draws, diverged = jax.tree.map(lambda *chains: np.stack(chains), *threads.map(run, states))
    seconds = time.perf_counter() - start
    msy = draws["r"] * draws["K"] * bmsy_over_k(resolved.shape) / resolved.shape
    quantities = [draws[name] for name in ("K", "r", "psi", "sigma_proc²")]
    quantities += [msy, draws["B_K"][..., -1], draws["F_Fmsy"][..., -1]]
    return (
        seconds,
        float(np.nanmin(bulk_ess_and_rhat(np.array(quantities))[0])),
        int(diverged.sum()),
    )


def main() -> None:
    print(
        "| Case | jabbanb (divergences) | Textbook NUTS (divergences) | Ratio |\n|---|--:|--:|--:|"
    )
    for name in sys.argv[1:] or CASES:
        case = load_case(name)
        jb.fit(case.data, case.scenario, sampling=jb.Sampling(max_iterations=64), warn=False)
        start = time.perf_counter()
        fit = jb.fit(case.data, case.scenario)
        taken = time.perf_counter() - start
        ours = fit.summary()["ess"].iloc[:11].min() / taken
        seconds, ess, divergences = textbook_nuts(fit)
        print(
            f"| {name} | {ours:,.0f} ({fit.record.divergences}) | {ess / seconds:.1f} "
            f"({divergences}) | {ours * seconds / ess:,.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
