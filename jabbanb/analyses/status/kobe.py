"""The Kobe quadrants as each commission reports them."""

from collections.abc import Mapping
from typing import Any

from jabbanb.errors import InputError
from jabbanb.fitting.status import StatusDraws
from jabbanb.rounding import percent

_GREEN = "Not overfished, no overfishing"
_RED = "Overfished and overfishing"
COLOURS = {"green": "#5FB882", "yellow": "#FCEE8E", "orange": "#F8BC72", "red": "#DC5A52"}
MEANINGS = {
    "iotc": {
        "green": _GREEN,
        "yellow": "Overfished, no overfishing",
        "orange": "Overfishing, not overfished",
        "red": _RED,
    },
    "iccat": {"green": _GREEN, "yellow": "Overfished or overfishing, not both", "red": _RED},
}


def check_style(style: str) -> None:
    if style not in MEANINGS:
        raise InputError(f"There is no style '{style}'. Choose iotc or iccat.")


def in_style(shares: Mapping[str, Any], style: str) -> dict[str, Any]:
    """Shares of the four quadrants as IOTC gives them, or with ICCAT's one yellow."""
    check_style(style)
    kept = {colour: shares[colour] for colour in MEANINGS[style]}
    return kept if "orange" in kept else kept | {"yellow": shares["yellow"] + shares["orange"]}


def shares_in_words(shares: Mapping[str, float], style: str) -> list[str]:
    """Each quadrant with its probability: "green 42%"."""
    return [f"{colour} {percent(share)}" for colour, share in in_style(shares, style).items()]


def named_shares(statuses: Mapping[str, StatusDraws], style: str, year: int | None = None) -> str:
    """The quadrants of the first few results, as sentences for alt text."""
    return " ".join(
        f"{name}: {', '.join(shares_in_words(status.kobe(year), style))}."
        for name, status in list(statuses.items())[:6]
    )


def status_risks(status: StatusDraws, year: int | None = None) -> dict[str, float]:
    """The probability that B < Bmsy, and that F > Fmsy."""
    shares = status.kobe(year)
    return {
        "overfished": shares["yellow"] + shares["red"],
        "overfishing": shares["orange"] + shares["red"],
    }


def median_quadrant(status: StatusDraws, year: int | None = None) -> str:
    """The quadrant of the two medians, by which the commissions state status."""
    b_bmsy, f_fmsy = status.status(year).median()
    if b_bmsy < 1:
        return "red" if f_fmsy > 1 else "yellow"
    return "orange" if f_fmsy > 1 else "green"
