"""The R code that fits a scenario in JABBA."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from jabbanb.data.checks import LAST_YEAR
from jabbanb.data.stock import StockData
from jabbanb.scenario import r_preparation as prepare
from jabbanb.scenario.jabba_names import AUXILIARY_RENAMED
from jabbanb.scenario.parts import Index
from jabbanb.scenario.priors import LogNormal, Uniform
from jabbanb.scenario.r_preparation import Code, r
from jabbanb.scenario.to_jabba import beyond_jabba, jabba_arguments, years_fitted

if TYPE_CHECKING:
    from jabbanb.scenario.scenario import Scenario

_STARTING_Q = """\
# JABBA's own starting values can lie outside the limits on q.
given <- input$jagsdata
inside <- function(q, limits) {
  ends <- (limits + c(0.01, -0.01) * pmin(limits, diff(limits))) / mean_catch
  as.vector(pmin(pmax(q, ends[1], na.rm = TRUE), ends[2]))
}
q <- tapply(colMeans(given$I, na.rm = TRUE), given$sets.q, mean) / given$K.pr[1]
q <- inside(q, given$q_bounds)"""


def r_code(scenario: Scenario, data: StockData | None) -> str:
    """Code for tables that the user has read into R."""
    lines = [
        "library(JABBA)",
        "# Each table has the year first, and a row for every year of catch.",
        "# The columns of se must carry the names of their indices.",
    ]
    script = Script(scenario, data)
    for table, names in script.columns.items():
        lines += prepare.restored_names(table, names)
    return "\n".join(lines + script.lines())


class Script:
    """The R that prepares a scenario's tables, builds its input and fits it, in JABBA 2.3.5."""

    def __init__(self, scenario: Scenario, data: StockData | None) -> None:
        scenario = scenario if data is None else _within_its_years(scenario, data)
        self.scenario, self.data = scenario, data
        self.columns: dict[str, Sequence[str]] = {}
        """The tables that the code expects to find, with the columns that it takes by name."""
        self._arguments = jabba_arguments(scenario)
        self._tables = ["catch"]
        self._preparation: list[str] = []
        self._catch()
        self._indices()
        self._auxiliary()
        self._years()
        self._limits()

    def lines(self, labels: Mapping[str, str] | None = None) -> list[str]:
        """`labels` are further arguments, such as `scenario`."""
        lacking = beyond_jabba(self.scenario, self.data)
        arguments = {name: Code(name) for name in self._tables} | dict(labels or {})
        call = [f"  {name} = {r(value)}" for name, value in (arguments | self._arguments).items()]
        return [
            *(f"# JABBA cannot do this part of the scenario: {text}." for text in lacking),
            *self._preparation,
            "input <- build_jabba(\n{}\n)".format(",\n".join(call)),
            *self._fitting(),
        ]

    def _catch(self) -> None:
        scenario, data = self.scenario, self.data
        columns = scenario.catch or (data.catch_columns if data else ())
        self.columns["catch"] = ()
        if columns and (not data or data.catch_table.shape[1] > 1 or data.catch_cv is not None):
            self.columns["catch"] = columns
            self._preparation.append(prepare.chosen_columns("catch", columns))
        spread = scenario.catch_log_sd
        if scenario.catch_error == "none" or spread == 0:
            self._arguments["add.catch.CV"] = False
            self._arguments.pop("catch.cv", None)
        elif not isinstance(spread, float):
            by_year: Any = Code("cv") if spread == "data" else spread
            if spread == "data" and data and data.catch_cv is not None:
                by_year = data.catch_cv.loc[years_fitted(scenario, data)].tolist()
            # JAGS cannot have a spread of zero.
            cv = r(by_year if isinstance(by_year, Code) else [max(x, 1e-6) for x in by_year])
            self._arguments["catch.cv"] = Code(f"data.frame(year = catch[[1]], cv = {cv})")
        if data:
            used = data.catch_table.loc[data.with_catch(columns).catch.index, list(columns)]
            self._preparation += prepare.whole_catch(used, "add.catch.CV" not in self._arguments)

    def _indices(self) -> None:
        scenario, data = self.scenario, self.data
        indices = tuple(Index(name=i) if isinstance(i, str) else i for i in scenario.indices or ())
        if data:
            indices = scenario.chosen_indices(data)
        if not indices and (data or scenario.indices is not None):
            for name in ("q_bounds", "q1.prior", "q1.dist", "sets.q", "sets.var"):
                self._arguments.pop(name, None)
            return
        self._tables.append("cpue")
        self.columns["cpue"] = names = [index.name for index in indices]
        if names:
            self._preparation.append(prepare.chosen_columns("cpue", names))
        if data:
            given = {i.name: _first(i.fixed_error, scenario.fixed_error) for i in indices}
            errors = data.se if scenario.use_se else None
            self._errors(("cpue", "se", "fixed.obsE"), data.indices, errors, given)
        else:
            self._arguments.setdefault("fixed.obsE", 0.1)
            if scenario.use_se:
                less = "" if scenario.fixed_error is not None else ", and drop fixed.obsE,"
                self._preparation.append(f"# Add se = se{less} if the indices have SEs.")
        for table in self._tables[1:]:
            self._preparation += prepare.trimmed_and_split(table, indices, scenario.last_index_year)
        self._sets(indices)

    def _errors(
        self,
        names: tuple[str, str, str],
        values: pd.DataFrame,
        errors: pd.DataFrame | None,
        given: Mapping[str, float | None],
    ) -> None:
        series, table, argument = names
        with_se = [name for name in given if errors is not None and name in errors]
        fixed = {n: _first(given[n], 0.001 if n in with_se else 0.1) for n in given}
        shared, *others = set(fixed.values())
        if with_se:
            self.columns[table] = with_se
        if with_se or others:
            self._tables.append(table)
            missing_se = self.scenario.missing_se
            self._preparation += prepare.error_lines(
                (series, table), values, errors, fixed, missing_se
            )
        # With no SE table JABBA runs with 0.001, not the 0.1 of its help, unless it is told.
        if others or not with_se or shared != 0.001 or argument in self._arguments:
            self._arguments[argument] = 0 if others else shared

    def _sets(self, indices: Sequence[Index]) -> None:
        """Each later part of a split index is a new column, with its own q and its index's τ."""
        own = range(1, len(indices) + 1)
        q, variance = (list(s or own) for s in (self.scenario.q_sets, self.scenario.variance_sets))
        splits = [at for at, index in enumerate(indices) for _ in index.breaks]
        for at in splits:
            q.append(max(q) + 1)
            variance.append(variance[at])
        for name, sets in (("sets.q", q), ("sets.var", variance)):
            if splits or name in self._arguments:
                self._arguments[name] = _from_one(sets)

    def _auxiliary(self) -> None:
        settings, data = self.scenario.auxiliary, self.data
        values = data.auxiliary if data else None
        if not settings or (values is None and (data or not settings.changed_settings())):
            self._arguments = {
                n: v for n, v in self._arguments.items() if n not in AUXILIARY_RENAMED
            }
            return
        self._tables.append("auxiliary")
        self.columns["auxiliary"] = ()
        if data and values is not None:
            self.columns["auxiliary"] = names = list(values.columns)
            tables = ("auxiliary", "auxiliary.se", "auxiliary.obsE")
            self._errors(
                tables, values, data.auxiliary_se, dict.fromkeys(names, settings.fixed_error)
            )
        self._preparation += prepare.trimmed_and_split(
            "auxiliary", (), self.scenario.last_index_year
        )
        if settings.variance_sets:
            self._arguments["sets.varA"] = _from_one(settings.variance_sets)
        if settings.type != "effort":
            self._arguments.pop("qA_bounds", None)
        elif not settings.q_bounds:
            self._preparation += [
                "# Only the trend in effort counts. In large units JABBA's limit on qA would bind.",
                "auxiliary[-1] <- lapply(auxiliary[-1], function(x) x / mean(x, na.rm = TRUE))",
            ]

    def _years(self) -> None:
        first, last = self.scenario.first_year, self.scenario.last_year
        span = f"{first or 0}:{last or LAST_YEAR}" if first or last else ""
        if self.data:
            years = years_fitted(self.scenario, self.data)
            span = f"{years[0]}:{years[-1]}" if len(years) < len(self.data.catch_table) else ""
        if span:
            self._preparation += [
                f"{each} <- {each}[{each}[[1]] %in% {span}, ]" for each in self._tables
            ]

    def _limits(self) -> None:
        arguments = self._arguments
        scaled = {"K_bounds": "{} / mean_catch", "q_bounds": "{} * mean_catch"}
        scaled["q1.prior"] = (
            "{} * c(mean_catch, 1)" if "q1.dist" in arguments else "{} * mean_catch"
        )
        self._limits_q = bool(arguments.keys() & {"q_bounds", "q1.prior"})
        if arguments.keys() & scaled.keys():
            self._preparation += [
                "# JABBA 2.3.5 divides catch by its mean, and then applies limits on K and q.",
                "mean_catch <- mean(rowSums(catch[-1]))",
            ]
        arguments |= {n: Code(scaled[n].format(r(arguments[n]))) for n in scaled if n in arguments}
        # JABBA's own limit of 1000 holds down the q of an index that is in large numbers.
        if "cpue" in self._tables and (not self.data or (self.data.indices > 100).any(axis=None)):
            upper = Code("1000 * max(1, unlist(cpue[-1]), na.rm = TRUE)")
            arguments.setdefault("q_bounds", [1e-30, upper])

    def _fitting(self) -> Iterator[str]:
        if not self._limits_q:
            yield "fit <- fit_jabba(input)"
            return
        yield _STARTING_Q
        match self.scenario.first_q:
            case Uniform():
                yield "q[1] <- inside(q[1], given$q1.pr)"
            case LogNormal(median=median):
                yield f"q[1] <- {r(median)}"
        yield "fit <- fit_jabba(input, init.values = TRUE,"
        yield "                 init.K = given$K.pr[1], init.r = given$r.pr[1], init.q = q)"


def _within_its_years(scenario: Scenario, data: StockData) -> Scenario:
    """Without the indices, breaks and catch errors that its first and last years leave out."""
    if not (scenario.first_year or scenario.last_year):
        return scenario
    years = years_fitted(scenario, data)
    own = {
        index.name: data.indices[index.name]
        .loc[years]
        .loc[index.first_year : index.last_year]
        .dropna()
        .index
        for index in scenario.chosen_indices(data)
    }
    scenario = scenario.with_indices(data, [name for name in own if len(own[name])])
    indices, sets = [], list(scenario.q_sets or ())
    for at, index in enumerate(scenario.chosen_indices(data)):
        first, last = own[index.name][0], own[index.name][-1]
        if sets and any(year <= first for year in index.breaks):
            sets[at] = max(sets) + 1  # Only the part before the first break shares its q.
        indices.append(index.replace(breaks=[y for y in index.breaks if first < y <= last]))
    errors = scenario.catch_log_sd
    if isinstance(errors, tuple) and len(errors) > len(years):
        skipped = years[0] - years_fitted(scenario.replace(first_year=None), data)[0]
        errors = errors[skipped : skipped + len(years)]
    return scenario.replace(indices=indices, q_sets=sets or None, catch_log_sd=errors)


def _first(*choices: float | None) -> Any:
    return next((each for each in choices if each is not None), None)


def _from_one(sets: Sequence[int]) -> list[int]:
    """JABBA needs sets numbered 1, 2, 3 with no gap, and puts `q1.prior` on set 1."""
    order = list(dict.fromkeys(sets))
    return [order.index(each) + 1 for each in sets]
