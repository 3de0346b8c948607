from threading import Event

import pytest

import jabbanb as jb
from jabbanb.fitting import api
from jabbanb.progress import stop_if_cancelled
from tests.session.stand_ins import made_up_fit


class Sampler:
    """Stands in for `fit`: counts its calls, and holds back any scenario that has a gate."""

    def __init__(self):
        self.calls = []
        self.gates = {}
        self.failing = set()
        self.started = Event()

    def hold(self, scenario):
        self.gates[scenario] = Event()
        return self.gates[scenario]

    def __call__(self, data, scenario, *, seed, sampling, progress=None, cancel=None, warn=True):
        self.calls.append(scenario)
        if progress:
            progress(0.5, "Sampling")
        self.started.set()
        while scenario in self.gates and not self.gates[scenario].wait(0.005):
            stop_if_cancelled(cancel)
        if scenario in self.failing:
            raise jb.InputError("The catch cannot be sustained.")
        return made_up_fit(data, scenario, seed, sampling)


@pytest.fixture
def sampler(monkeypatch):
    sampler = Sampler()
    monkeypatch.setattr(api, "fit", sampler)
    yield sampler
    for gate in sampler.gates.values():
        gate.set()


@pytest.fixture
def session(stock, scenario):
    session = jb.Session(stock)
    session.add("Base", scenario)
    return session


@pytest.fixture
def changes(session):
    heard = []
    session.subscribe(lambda change: heard.append(tuple(change)))
    return heard
