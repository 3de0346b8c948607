"""What the user may say about how files are read. Whatever is left unsaid is worked out."""

import unicodedata
from typing import Annotated, Any, Literal, get_args

from pydantic import Field, field_validator

from jabbanb.value import Value

Argument = Literal["catch", "cpue", "se", "auxiliary", "auxiliary_se"]
Role = Literal[
    "year", "catch", "catch_cv", "index", "se", "cv", "auxiliary", "auxiliary_se",
    "series", "stock", "ignore",
]  # fmt: skip
Mark = Literal[".", ","]
Scale = Literal["log", "cv", "natural"]
Periods = Literal["mean", "split"] | int

ARGUMENTS: tuple[Argument, ...] = get_args(Argument)
ROLES: tuple[Role, ...] = get_args(Role)


def _composed(names: Any) -> Any:
    if isinstance(names, dict):
        return {_composed(key): _composed(value) for key, value in names.items()}
    if isinstance(names, tuple):
        return tuple(map(_composed, names))
    return names and unicodedata.normalize("NFC", names)


class ReadOptions(Value):
    """The keyword arguments of `read_stock`."""

    sheet: str | dict[Argument, str] | None = None
    """A sheet or R table's name, or one for each of "catch", "cpue", "se" and "auxiliary"."""
    stock: str | None = None
    """The name of the stock to read, where a file holds several."""
    columns: dict[str, Role | dict[str, Role]] | None = None
    """Roles by column name, as {"Tons": "catch"}, or for one file as {"cpue": {"N": "ignore"}}."""
    catch_columns: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    """The catch column to use, or a list of those to add up."""
    se_pairs: dict[str, str] | Literal["position", "none"] | None = None
    """The SE column of each index, as {"Japan": "se1"}; or "position"; or "none"."""
    se_scale: Scale | None = None
    """What the errors are: "log" for SEs of the log index, "cv", or "natural" for index units."""
    periods: Periods | None = None
    """For rows within years: "mean" averages an index, "split" splits it, 2 takes period 2."""
    decimal: Mark | dict[Argument, Mark] | None = None
    """The decimal mark, "." or ",", for all files or for each."""
    encoding: str | None = None
    """The encoding of text files, such as "cp1252"."""
    name: str | None = None
    """The stock's name."""
    unit: str | None = None
    """The unit of catch, such as "t" or "kg"."""

    @field_validator("catch_columns", mode="before")
    @classmethod
    def _one_name_alone(cls, names: Any) -> Any:
        return (names,) if isinstance(names, str) else names

    @field_validator("stock", "columns", "catch_columns", "se_pairs")
    @classmethod
    def _as_cells_are_read(cls, names: Any) -> Any:
        return _composed(names)

    def sheet_for(self, argument: Argument) -> str | None:
        return self.sheet.get(argument) if isinstance(self.sheet, dict) else self.sheet

    def decimal_for(self, argument: Argument) -> str | None:
        return self.decimal.get(argument) if isinstance(self.decimal, dict) else self.decimal

    @property
    def roles_everywhere(self) -> dict[str, Role]:
        return {name: role for name, role in (self.columns or {}).items() if isinstance(role, str)}

    def roles_only_for(self, argument: Argument) -> dict[str, Role]:
        roles = (self.columns or {}).get(argument)
        return roles if isinstance(roles, dict) else {}
