"""Fits and files for testing a session's bookkeeping without waiting for a sampler."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np

import jabbanb as jb
from jabbanb.fitting.settings import SamplerRecord
from jabbanb.scenario.resolved import resolve

VERSION_1 = Path(__file__).with_name("version-1.jabbanb")
DRAWS = 64


def variant(number):
    return jb.Scenario(r=jb.LogNormal(median=0.2 + number / 1000, log_sd=0.3), catch_error="none")


def made_up_fit(data, scenario, seed, sampling):
    """Random numbers in the shape of a fit. Too few iterations make it an unconverged one."""
    resolved, random = resolve(data, scenario), np.random.default_rng(seed)
    columns = {
        "B_K": resolved.years,
        "catch_deviation": resolved.years,
        "q": resolved.q_names,
        "tau": resolved.tau_names,
        "q_auxiliary": (),
        "tau_auxiliary": (),
    }
    sampled = {name: random.uniform(0.3, 0.6, (DRAWS, len(of))) for name, of in columns.items()}
    for name, centre in {
        "K": 3e5,
        "r": 0.3,
        "psi": 0.9,
        "m": 2,
        "sigma_proc": 0.1,
        "rho": 0,
    }.items():
        sampled[name] = centre * random.uniform(0.9, 1.1, DRAWS)
    problems = ["Too few draws."] if sampling.max_iterations < 100 else []
    record = SamplerRecord(sampling=sampling, problems=problems)
    return jb.Fit(data, scenario, seed, sampled, record, resolved)


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(members, compression=zipfile.ZIP_STORED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def manifest_of(content):
    return json.loads(members_of(content)["session.json"])


def with_manifest(content, manifest):
    return zipped(members_of(content) | {"session.json": json.dumps(manifest)})
