"""`Reproduction`: the outcome of a reproduction check."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self, get_args

import numpy as np
import pandas as pd

from jabbanb.analyses.reproduction.results import Difference
from jabbanb.checking import known
from jabbanb.rounding import number

Verdict = Literal["reproduced", "differs", "not converged", "JABBA not converged"]
_NUMBERS = ("jabba", "ours", "difference", "allowance")
_LABELS = {
    "estimates": ("quantity", "limit"),
    "trajectories": ("quantity", "year", "limit"),
    "kobe": ("quadrant",),
}


@dataclass(frozen=True, eq=False)
class Reproduction:
    """JABBA's numbers beside a fit's.

    Attributes
    ----------
    estimates
        A row per quantity and limit (median, lower, upper), with columns jabba, ours,
        difference (ours over JABBA's, less 1), allowance (on the log scale) and agrees.
    trajectories
        The same for every year of B, F, B_K, B_Bmsy and F_Fmsy. Their medians count in the verdict.
    kobe
        A row per quadrant; its difference and allowance are in shares.
    causes
        If they differ, the known differences that apply, most likely first.
    cautions
        Sentences that qualify the verdict.
    caveat
        That of the fit, such as "Not converged".
    """

    verdict: Verdict
    sentence: str
    estimates: pd.DataFrame
    trajectories: pd.DataFrame
    kobe: pd.DataFrame
    causes: tuple[Difference, ...]
    cautions: tuple[str, ...]
    caveat: str

    @property
    def is_decided(self) -> bool:
        """Unless both runs converged, a number within its allowance means nothing."""
        return self.verdict in ("reproduced", "differs")

    def to_parts(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        details: dict[str, Any] = {"verdict": self.verdict, "sentence": self.sentence}
        details |= {"cautions": list(self.cautions), "caveat": self.caveat}
        details["causes"] = [cause.to_dict() for cause in self.causes]
        arrays = {}
        for name, labels in _LABELS.items():
            rows = getattr(self, name).reset_index()
            details[name] = {column: rows[column].tolist() for column in (*labels, "agrees")}
            arrays[name] = rows[list(_NUMBERS)].to_numpy(float)
        return details, arrays

    @classmethod
    def from_parts(cls, details: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Self:
        def table(name: str) -> pd.DataFrame:
            columns = {**details[name], **dict(zip(_NUMBERS, arrays[name].T, strict=True))}
            return pd.DataFrame(columns)[[*_LABELS[name], *_NUMBERS, "agrees"]]

        known("verdict", details["verdict"], get_args(Verdict))
        return cls(
            details["verdict"],
            str(details["sentence"]),
            table("estimates"),
            table("trajectories"),
            table("kobe").set_index("quadrant"),
            tuple(Difference.from_dict(cause) for cause in details["causes"]),
            tuple(map(str, details["cautions"])),
            str(details["caveat"]),
        )

    def __repr__(self) -> str:
        medians = self.estimates[self.estimates["limit"] == "median"].set_index("quantity")
        agrees = self.estimates.groupby("quantity")["agrees"].all()
        shown = medians[["jabba", "ours", "difference"]].rename_axis(None)
        shown = shown.assign(agrees=agrees) if self.is_decided else shown
        table = shown.to_string(float_format=number, formatters={"difference": "{:+.1%}".format})
        causes = [f"Likely cause: {cause.text}" for cause in self.causes]
        return "\n".join([self.sentence, table, *causes, *self.cautions])
