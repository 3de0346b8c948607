"""What R JABBA saved, as one stock with a scenario for each run."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from jabbanb.analyses.reproduction.assessment import JabbaAssessment
from jabbanb.analyses.reproduction.results import Difference, JabbaRun
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.jabba.files import MOST_RUNS, File, NoRuns, listed, read_file
from jabbanb.jabba.one_stock import on_one_stock
from jabbanb.jabba.saved_run import SavedRun
from jabbanb.jabba.saved_series import Observed
from jabbanb.scenario.resolved import resolve
from jabbanb.scenario.scenario import Scenario
from jabbanb.wording import quoted


class _Found(NamedTuple):
    file: str
    label: str
    run: SavedRun


def read_assessment(*sources: File | Sequence[File]) -> JabbaAssessment:
    found, notices, checksums = _read_files(listed(sources))
    found.sort(key=lambda x: (x.run.result is None, x.run.scenario.last_index_year is not None))
    found = [x for at, x in enumerate(found) if not any(_repeats(x.run, y.run) for y in found[:at])]
    named = dict(zip(_names(found), found, strict=True))
    data, scenarios = on_one_stock({name: each.run for name, each in named.items()})
    runs = tuple(_run(name, each, scenarios[name], data) for name, each in named.items())
    said = (*notices, *data.notices, *_by_notice(runs))
    return JabbaAssessment(data.replace(notices=said, sources=checksums), runs)


def _read_files(files: list[File]) -> tuple[list[_Found], list[str], dict[str, str]]:
    if not files:
        raise InputError("Give a file that JABBA saved, several, or their folder.")
    found: list[_Found] = []
    notices: list[str] = []
    checksums: dict[str, str] = {}
    for file in files:
        try:
            contents = read_file(file)
        except NoRuns as reason:
            notices.append(str(reason))
            continue
        found += [_Found(contents.name, label, run) for label, run in contents.runs]
        notices += contents.notices
        twin = checksums.get(contents.name, contents.sha256) != contents.sha256
        checksums[f"{contents.name} ({len(checksums) + 1})" if twin else contents.name] = (
            contents.sha256
        )
        if len(found) > MOST_RUNS:
            raise InputError(f"These files hold more than {MOST_RUNS} runs, which is the limit.")
    if not found:
        raise InputError("\n".join(notices[:10]))
    return found, notices, checksums


def _repeats(run: SavedRun, earlier: SavedRun) -> bool:
    """A hindcast repeats its full fit, and a workspace has each fit's input beside it."""
    if run.result is not None:
        return run.result == earlier.result and run.name == earlier.name
    # An input has no estimates to tell how its limits were applied.
    either = (run.scenario, run.scenario.replace(**run.limits.other))
    return (
        run.name == earlier.name
        and earlier.scenario in either
        and run.catch.equals(earlier.catch)
        and _same_series(run.indices, earlier.indices)
        and _same_series(run.auxiliary, earlier.auxiliary)
    )


def _same_series(one: Observed | None, other: Observed | None) -> bool:
    if one is None or other is None:
        return one is other
    return one.values.equals(other.values) and np.allclose(one.error, other.error, equal_nan=True)


def _names(found: list[_Found]) -> list[str]:
    """JABBA's own; where runs share one, their names in the list, their files or a number."""

    def own(run: SavedRun) -> str:
        name, last_year = run.name or "JABBA", run.scenario.last_index_year
        return f"{name}, indices to {last_year}" if last_year else name

    names = [own(each.run) for each in found]
    for name, times in Counter(names).items():
        places = [at for at, each in enumerate(names) if each == name and times > 1]
        labels = [found[at].label for at in places]
        stems = [PurePath(found[at].file).stem for at in places]
        numbers = [f"{name} ({number})" for number in range(1, len(names) + len(places) + 1)]
        numbers = [each for each in numbers if each not in names][: len(places)]
        for choice in (labels, stems, numbers):
            if all(choice) and len(set(choice) - (set(names) - {name})) == len(places):
                for at, new in zip(places, choice, strict=True):
                    names[at] = new
                break
    return names


def _run(name: str, found: _Found, scenario: Scenario, data: StockData) -> JabbaRun:
    saved = found.run
    try:
        resolve(data, scenario)
    except InputError as error:
        raise InputError(f"{found.file}, run {quoted(name)}: {error}") from None
    differences = [
        Difference(kind="unsupported", text=f"JABBA ran with {each}, which the scenario lacks.")
        for each in saved.unsupported
    ]
    if saved.limits.other:
        other = scenario.replace(**saved.limits.other)
        differences.append(Difference(kind="bounds", text=saved.limits.why_other, scenario=other))
    return JabbaRun(
        name=name,
        file=found.file,
        version=saved.version,
        scenario=scenario,
        data_fingerprint=data.fingerprint,
        result=saved.result,
        notices=saved.notices,
        differences=tuple(differences),
    )


def _by_notice(runs: Sequence[JabbaRun]) -> Iterator[str]:
    """Each notice once, with the runs that it is about unless that is all of them."""
    for notice in dict.fromkeys(each for run in runs for each in run.notices):
        names = [run.name for run in runs if notice in run.notices]
        yield notice if len(names) == len(runs) else f"{quoted(*names)}: {notice}"
