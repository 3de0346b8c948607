"""Compiling the sampler into a program that takes one vector and returns one matrix."""

from typing import Any

import jax
import jax.numpy as jnp
from jax.flatten_util import ravel_pytree

from jabbanb.arrays import Numbers
from jabbanb.sampler.generic.hmc import iterate
from jabbanb.sampler.generic.layout import ROWS, Request, Row
from jabbanb.sampler.generic.target import Target

TUNED_FOR = ("0.10.",)
"""The JAX series on which the single kernel, which is no documented interface, is known to work."""
_OPTIONS: dict[str, Any] = {
    # Higher levels take twice as long to compile and run no faster.
    "xla_backend_optimization_level": 1,
    "xla_cpu_parallel_codegen_split_count": 1,
    # A single kernel can neither call libraries nor share its work among threads.
    "xla_cpu_use_fusion_emitters": False,
    "xla_cpu_experimental_ynn_fusion_type": "",
    "xla_disable_hlo_passes": "tree_reduction_rewriter,cpu-parallel-task-assigner",
    "xla_cpu_enable_concurrency_optimized_scheduler": False,
    "xla_cpu_copy_insertion_use_region_analysis": True,
    "xla_cpu_enable_fast_min_max": True,
}


def compile_sampler(target: Target, request: Request, row: Row) -> jax.stages.Compiled:
    """`request` and `row` are examples, used for their shapes."""
    flat_request, to_request = ravel_pytree(request)
    blank = jax.tree.map(jnp.zeros_like, row)
    width = sum(leaf.size for leaf in jax.tree.leaves(blank))

    @jax.jit
    def run(flat: Numbers) -> Numbers:
        request = to_request(flat)

        def fill(at: Numbers, so_far: tuple[Row, Numbers]) -> tuple[Row, Numbers]:
            row = iterate(target, request, at, so_far[0])
            return row, jax.lax.dynamic_update_index_in_dim(so_far[1], ravel_pytree(row)[0], at, 0)

        start = blank._replace(log_step=request.log_step), jnp.zeros((ROWS, width))
        return jax.lax.fori_loop(0, request.rows.astype(int), fill, start)[1]

    if not jax.__version__.startswith(TUNED_FOR):
        return run.lower(flat_request).compile()
    from jax.experimental.xla_metadata import set_xla_metadata

    def as_one_kernel(flat: Numbers) -> Numbers:
        # XLA dispatches every operation in a loop separately, which for a long scan costs ten
        # times the arithmetic. This is the mark that XLA itself gives to loops it compiles whole.
        # Such a kernel must use all its arguments, hence the single vector, and have no scatter.
        return set_xla_metadata(run(flat), xla_cpu_small_call="true", inlineable="false")

    return jax.jit(as_one_kernel).lower(flat_request).compile(_OPTIONS)
