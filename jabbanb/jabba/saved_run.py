"""One fit or `build_jabba` input, recognised among R's lists and taken on its own."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.analyses.reproduction.results import JabbaResult
from jabbanb.data.reading.roles.pairing import JABBAS_MISSING_SE
from jabbanb.errors import InputError
from jabbanb.jabba.members import Members
from jabbanb.jabba.r_objects import RObject
from jabbanb.jabba.saved_limits import Limits, read_limits
from jabbanb.jabba.saved_results import read_result
from jabbanb.jabba.saved_series import Observed, last_year_fitted, read_catch, read_observed
from jabbanb.jabba.saved_settings import read_arguments, unsupported, version_of
from jabbanb.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class SavedRun:
    assessment: str
    name: str
    unit: str
    version: str
    catch: pd.DataFrame
    indices: Observed | None
    auxiliary: Observed | None
    scenario: Scenario
    """Every setting but those that name columns or depend on the stock's SE table."""
    limits: Limits
    unsupported: tuple[str, ...]
    result: JabbaResult | None
    notices: tuple[str, ...]


@dataclass(frozen=True)
class Unusable:
    """Something of JABBA's that gives no scenario."""

    what: str


def condense(value: RObject) -> RObject | SavedRun | Unusable:
    """A run in place of its R list, so that its draws need not be kept; otherwise the list."""
    names = set(value.labels("names"))
    if names >= {"peels", "timeseries", "refpts"}:
        return Unusable("the summary from jabba_hindcast, which has no priors or index tables")
    is_fit = names >= {"settings", "timeseries", "estimates"}
    if not is_fit and not names >= {"data", "jagsdata", "settings"}:
        return value
    run = Members(value)
    settings = run.within("jagsdata", "settings")
    if "K.pr" not in settings:
        return value
    kind = "fit" if is_fit else "input"
    try:
        with np.errstate(all="ignore"):
            return _read(run, settings, is_fit)
    except InputError as error:
        reason = str(error).rstrip(".")
    except (LookupError, ValueError, TypeError, AttributeError, ArithmeticError):
        reason = "its parts are not as JABBA saves them"
    return Unusable(f"a JABBA {kind} that cannot be used: {reason}")


def _read(run: Members, settings: Members, is_fit: bool) -> SavedRun:
    tables = run.within("inputseries", "data")
    years = pd.Index((run if is_fit else tables)["yr"].astype(int), name="year")
    notices: list[str] = []
    catch, last_year = read_catch(settings, tables, years), last_year_fitted(settings, years)
    indices = auxiliary = None
    names = run.labels("cpue.hat", 2)
    count = int(settings.first("nI", 1))
    if not settings.first("CatchOnly"):
        # With no SE table, JABBA keeps a copy of the indices in its place.
        se = tables.table("se") if settings.first("SE.I") else None
        given = settings["I"], settings["SE2"], tables.table("cpue"), se, names[:count]
        indices = read_observed(*given, years, last_year, notices)
    if "A" in settings:
        # A fit keeps neither auxiliary table.
        table, se = tables.table("auxiliary"), tables.table("auxiliary.se")
        given = settings["A"], settings["A.SE2"], table, se, names[count:]
        auxiliary = read_observed(*given, years, last_year, notices)
    limits = read_limits(settings, run)
    changes: dict[str, Any] = dict(limits.settings)
    observed = [each for each in (indices, auxiliary) if each]
    if any(each.values.loc[last_year + 1 :].notna().any(axis=None) for each in observed):
        changes["last_index_year"] = last_year
    if any(each.lacks_an_se for each in observed):
        changes["missing_se"] = JABBAS_MISSING_SE
        notices.append(
            f"A missing SE is set to {JABBAS_MISSING_SE}, as JABBA had it. JABBA meant 0.3, "
            "which is the default here."
        )
    if indices:
        indices = _with_sets(indices, settings, changes)
    left_out = tuple(unsupported(settings))
    notices += [*limits.notices, *(f"JABBA ran with {x}, which is left out." for x in left_out)]
    scenario = Scenario.from_jabba(read_arguments(settings, years, notices)).replace(**changes)
    result = read_result(run, years, notices) if is_fit else None
    return SavedRun(
        assessment=_label(run, settings, "assessment"),
        name=_label(run, settings, "scenario"),
        unit=str(settings.first("catch.metric") or "").strip("() ") or "t",
        version=version_of(settings),
        catch=catch,
        indices=indices,
        auxiliary=auxiliary,
        scenario=scenario,
        limits=limits,
        unsupported=left_out,
        result=result,
        notices=tuple(notices),
    )


def _label(run: Members, settings: Members, name: str) -> str:
    value = run.first(name, settings.first(name)) or ""
    return f"{value:g}" if isinstance(value, float) else value.strip()[:100]


def _with_sets(indices: Observed, settings: Members, changes: dict[str, Any]) -> Observed:
    """Add the sets to `changes`. A prior on set 1's q needs an index of that set in front."""
    order = list(range(len(indices.places)))
    q_sets = settings["sets.q"][indices.places]
    if "first_q" in changes and 1 not in q_sets:
        del changes["first_q"]
    elif "first_q" in changes:
        order.insert(0, order.pop(int(np.argmax(q_sets == 1))))
    places = [indices.places[at] for at in order]
    for ours, theirs in (("q_sets", "sets.q"), ("variance_sets", "sets.var")):
        sets = settings[theirs][places].astype(int).tolist()
        if len(set(sets)) < len(sets):
            changes[ours] = sets
    return Observed(
        indices.values.iloc[:, order],
        None if indices.se is None else indices.se.iloc[:, order],
        [indices.fixed_errors[at] for at in order],
        places,
    )
