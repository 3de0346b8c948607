"""Simulated output in the layout of Stock Synthesis, from a small model whose answers are known."""

import gzip
from dataclasses import dataclass

import numpy as np

import jabbanb as jb

FIRST, LAST = 2001, 2012
CATCH = np.linspace(400, 1500, LAST - FIRST + 1)
STARTED = "Mon Jan  6 09:00:00 2025"
# log K, log r, and the log of Bmsy/K, with their standard errors.
PARAMETERS, ERRORS = np.log([14_000, 0.3, 0.45]), np.array([0.05, 0.06, 0.03])


@dataclass(frozen=True)
class Output:
    biomass_base: str = "100%*B_MSY"
    fishing_base: str = "(F)/(Fmsy);_with_F=Exploit(bio)"
    catch: float = 1000
    forecast_years: int = 4
    old_labels: bool = False
    size: float = 1.0

    def status(self, parameters=PARAMETERS):
        """SSB/SSBmsy and F/Fmsy by year, whatever bases the files use."""
        biomass, fishing, k, r, peak = self._dynamics(parameters)
        return biomass / (peak * k), fishing / (r / 2)

    def _dynamics(self, parameters):
        k, r, peak = np.exp(parameters) * [self.size, 1, 1]
        biomass, fishing = [0.9 * k], []
        for catch in [*CATCH, *[self.catch] * self.forecast_years]:
            now = biomass[-1]
            fishing.append(min(catch / now, 0.8))
            biomass.append(now * (1 + r * (1 - now / k) - fishing[-1]))
        return np.array(biomass[:-1]), np.array(fishing), k, r, peak

    def quantities(self, parameters=PARAMETERS):
        biomass, fishing, k, r, peak = self._dynamics(parameters)
        references = {"MSY": r / 2, "SPR": 0.11 * (r / 0.3) ** 0.2, "Btgt": 0.6 * r}
        bases = {"Fmsy": "MSY", "SPR": "SPR", "F_at_B": "Btgt"}
        f_base = [references[name] for key, name in bases.items() if key in self.fishing_base]
        f_std = fishing / (f_base or [1])[0]
        ratio = biomass / (peak * k if "B_MSY" in self.biomass_base else 0.4 * k)
        years = np.arange(FIRST, FIRST + len(biomass))
        ssb, f = ("SPB", "Fstd") if self.old_labels else ("SSB", "annF")

        def yearly(prefix, values, base="", first=FIRST):
            values = np.log(values) if ";log" in base else values
            return {f"{prefix}_{y}": v for y, v in zip(years, values, strict=True) if y >= first}

        named = {
            f"{ssb}_Virgin": k,
            **yearly(ssb, biomass),
            **yearly("F", f_std, self.fishing_base),
            **yearly("Bratio", ratio, self.biomass_base, FIRST + 1),
            "SSB_Unfished" if self.old_labels else "SSB_unfished": k,
            "SSB_MSY": peak * k,
            **{f"{f}_{name}": value for name, value in references.items()},
            "TotYield_MSY" if self.old_labels else "Dead_Catch_MSY": r * k / 4,
            **yearly("ForeCatch", biomass * fishing, first=LAST + 1),
        }
        renamed = {"Fstd_SPR": "Fstd_SPRtgt"}
        return {renamed.get(label, label): value for label, value in named.items()}

    def files(self, *, packed=False, mcmc=0):
        named = self.quantities()
        values = np.array(list(named.values()))
        moved = [list(self.quantities(PARAMETERS + step).values()) for step in np.eye(3) * 1e-6]
        loadings = np.vstack([np.diag(ERRORS), (np.array(moved) - values).T / 1e-6 * ERRORS])
        errors = np.linalg.norm(loadings, axis=1)
        texts = {
            "Report.sso": self._report(named, errors[3:]),
            "covar.sso": _covar(["SR_LN(R0)", "NatM", "Steep", *named], loadings, errors),
        }
        if mcmc:
            draws = np.random.default_rng(5).normal(PARAMETERS, ERRORS, (mcmc, 3))
            rows = [
                f"{at} 100 " + " ".join(f"{value:g}" for value in self.quantities(draw).values())
                for at, draw in enumerate(draws, 1)
            ]
            header = "Iter Objective_function " + " ".join(named)
            texts["derived_posteriors.sso"] = "\n".join([header, *rows, ""])
        if packed:
            return {f"{name}.gz": gzip.compress(text.encode()) for name, text in texts.items()}
        return {name: text.encode() for name, text in texts.items()}

    def _report(self, named, errors):
        rows = [
            f" {label} {value:g} {error:g}"
            for (label, value), error in zip(named.items(), errors, strict=True)
        ]
        lines = [
            "#V3.24U" if self.old_labels else "#V3.30.20.00;_safe;_simulated",
            f"StartTime: {STARTED}",
            "Convergence_Level: 2e-05 is_final_gradient",
            "",
            "X DERIVED_QUANTITIES",
            "",
            "DERIVED_QUANTITIES" if self.old_labels else "DERIVED_QUANTITIES report:6",
            "SPR_report_basis:  1-SPR",
            f"{'F_report_basis' if self.old_labels else 'F_std_basis'}: {self.fishing_base}",
            f"B_ratio_denominator:  {self.biomass_base}",
            f" {'LABEL' if self.old_labels else 'Label'} Value  StdDev (Val-1.0)/Stddev  CumNorm",
            *rows,
            "",
            "SPR_SERIES",
            "F_report_basis: a later line that is not the base",
            "",
        ]
        return "\n".join(lines)

    def write(self, folder, **options):
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in self.files(**options).items():
            (folder / name).write_bytes(content)
        return folder

    def read(self, **options):
        return jb.read_ss3(self.files(**options))


def _covar(labels, loadings, errors):
    with np.errstate(all="ignore"):
        correlations = loadings @ loadings.T / np.outer(errors, errors)
    kinds = ["Par"] * 3 + ["Der"] * (len(labels) - 3)
    lines = [
        f"start_time: {STARTED}",
        "",
        f"3 {len(labels)}",
        "active-i active-j all-i all-j Par?-i Par?-j label-i label-j corr",
    ]
    for i, label in enumerate(labels):
        lines.append(f"{i + 1} 0 {i + 1} {i + 1} {kinds[i]}  Std {label}   _   {errors[i]:g}")
        lines += [
            f"{i + 1} {j + 1} {i + 1} {j + 1} {kinds[i]}  {kinds[j]} {label} {labels[j]} "
            f"{correlations[i, j]:g}"
            for j in range(i)
        ]
    return "\n".join([*lines, ""])


def session_with_runs(data=None):
    """Two weighted assessment runs, one with MCMC draws, and three catch levels."""
    session = jb.Session(data)
    session.add_ss3("Base", Output().read(mcmc=200), weight=2)
    session.add_ss3("Small", Output(size=0.8).read())
    for catch in (0, 1000, 4000):
        session.add_ss3(f"TAC {catch}", Output(catch=catch).read(), catch=catch)
    session.mvln_settings = jb.MvlnSettings(draws=2000)
    return session
