"""The Kobe quadrants as each commission reports them."""

from collections.abc import Mapping
from typing import Any

from jabbanb.errors import InputError
from jabbanb.fitting.status import StatusDraws
from jabbanb.rounding import percent

_GREEN = "Not overfished, no overfishing"
_RED = "Overfished and overfishing"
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
