"""Numbers as people type them into boxes."""

import math
import re

from jabbanb.errors import InputError


def shown(value: float | None) -> str:
    return "" if value is None else f"{value:.12g}"


def read_number(label: str, text: str, *, whole: bool = False) -> float:
    if "," in text:
        # 1,500 is fifteen hundred to half of a working party and one and a half to the rest.
        raise InputError(
            f"{label}: '{text}' can be read two ways. "
            "Use a point for decimals and nothing between thousands, as in 0.5 or 25000."
        )
    try:
        value = float(text.replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{label} needs a number" + (f", not '{text}'." if text else "."))
    if whole and not value.is_integer():
        raise InputError(f"{label} needs a whole number, not '{text}'.")
    return int(value) if whole else value


def read_numbers(label: str, text: str, *, whole: bool = False) -> tuple[float, ...]:
    """Numbers separated by spaces, semicolons, or commas that have a space after them."""
    parts = re.split(r"[\s;]+|,(?!\d)", text)
    return tuple(read_number(label, part, whole=whole) for part in parts if part)
