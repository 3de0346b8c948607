"""Charts written as plain Vega-Lite dictionaries, then wrapped as Altair charts.

Altair's own objects are checked and copied as they are made, which costs about 0.1 s a panel.
Nothing is checked here, so the tests check every chart against the Vega-Lite schema.
"""

import json
import math
from collections.abc import Callable
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

Spec = dict[str, Any]
"""Part of a Vega-Lite specification, in which any "data" may be a DataFrame."""

Chart = alt.TopLevelMixin

_DIGITS = 6
_CHILDREN = {"layer", "concat", "hconcat", "vconcat"}


def mark(kind: str, data: pd.DataFrame | None = None, /, **settings: Any) -> Spec:
    """One layer. Settings that are dicts or lists of dicts are encodings; the rest style the mark.

    Examples
    --------
    >>> mark("line", rows, x=number("year"), y=number("median"), color="black", strokeDash=[4, 2])
    """

    def encodes(value: Any) -> bool:
        return isinstance(value[0] if isinstance(value, list) and value else value, dict)

    style = {key: value for key, value in settings.items() if not encodes(value)}
    encoding = {key: value for key, value in settings.items() if encodes(value)}
    # A layer without data of its own is drawn once, not once for each of its parent's rows.
    has_fields = any(isinstance(each, list) or "field" in each for each in encoding.values())
    unit: Spec = {"mark": {"type": kind, **style}, "encoding": encoding}
    if data is not None:
        unit["data"] = data
    elif not has_fields:
        unit["data"] = {"values": [{}]}
    return unit


def between(x: Spec, y: Spec, prefix: str = "") -> Spec:
    """The encodings of a mark that spans the columns lower and upper, on the axis `y`."""
    return {"x": x, "y": y | {"field": f"{prefix}lower"}, "y2": {"field": f"{prefix}upper"}}


def number(field: str, title: str | list[str] | None = None, **options: Any) -> Spec:
    """A quantitative channel. Options are Vega-Lite's: scale, axis, format and so on."""
    return {"field": field, "type": "quantitative", "title": title, **options}


def category(field: str, title: str | None = None, **options: Any) -> Spec:
    """A nominal channel."""
    return {"field": field, "type": "nominal", "title": title, **options}


def tooltips(rows: pd.DataFrame, **titles: str) -> list[Spec]:
    """Tooltips for the named columns, each formatted to suit its type."""
    kinds = {field: rows[field].dtype.kind for field in titles}
    return [
        number(field, title, format=",.3~r" if kinds[field] == "f" else "d")
        if kinds[field] in "fiu"
        else category(field, title)
        for field, title in titles.items()
    ]


def layer(*layers: Spec | None, **properties: Any) -> Spec:
    """Layers from back to front, leaving out any None. Properties: width, height, title, data…"""
    return {"layer": [each for each in layers if each is not None], **properties}


def panels(charts: list[Spec], columns: int = 2, **properties: Any) -> Spec:
    """Charts in rows of `columns`. They share colour scales and legends, but not axes."""
    return {"concat": charts, "columns": columns, "spacing": 16, **properties}


def highlighting(unit: Spec, field: str = "index") -> Spec:
    """A layer in which a click on a mark sets the `highlight` parameter."""
    select = {"type": "point", "fields": [field]}
    return {**unit, "params": [{"name": "highlight", "select": select}]}


def dimmed(full: float = 1.0, faint: float = 0.12) -> Spec:
    """The opacity encoding that fades whatever is not highlighted."""
    return {"condition": {"param": "highlight", "value": full}, "value": faint}


def to_altair(spec: Spec, **top_level: Any) -> alt.TopLevelMixin:
    """The Altair chart for a specification. A DataFrame used by many layers is stored once."""
    datasets: Any = _Datasets()
    params: dict[str, Spec] = {}

    def hoisted(node: Spec) -> Spec:
        node = dict(node)
        if isinstance(node.get("data"), pd.DataFrame):
            node["data"] = {"name": datasets.add(node["data"])}
        # JupyterChart finds selections only at the top, where they name the views they act in.
        for param in node.pop("params", ()):
            shared = params.setdefault(param["name"], {**param, "views": []})
            node.setdefault("name", f"{param['name']}_view_{len(shared['views'])}")
            shared["views"].append(node["name"])
        for key in _CHILDREN & node.keys():
            node[key] = [hoisted(child) for child in node[key]]
        if "spec" in node:
            node["spec"] = hoisted(node["spec"])
        return node

    body: Any = _Body(**{"data": alt.Undefined, **hoisted(spec)})
    if params:
        top_level["params"] = [alt.TopLevelSelectionParameter(**each) for each in params.values()]
    return alt.VConcatChart(vconcat=[body], datasets=datasets, **top_level)


def to_json(chart: Chart) -> str:
    """A chart's specification. For those of `to_altair` this is five times quicker than Altair."""

    def plain(part: Any) -> Any:
        if isinstance(part, alt.SchemaBase):
            return {key: value for key, value in part._kwds.items() if value is not alt.Undefined}
        return part.to_dict() if isinstance(part, _Datasets) else part.tolist()

    ours = isinstance(chart["datasets"], _Datasets)
    whole = chart if ours else chart.to_dict(validate=False)
    return json.dumps(whole, default=plain, separators=(",", ":"))


def with_settings(chart: Chart, change: Callable[[Any], Any]) -> Chart:
    """A copy of a finished chart, with `change` applied to its body and to its rows."""
    spec = chart.to_dict(validate=False)
    copy: Any = chart.copy(deep=False)
    copy.vconcat = [_Body(**{"data": alt.Undefined, **change(spec["vconcat"][0])})]
    copy.datasets = _Datasets(change(spec.get("datasets", {})))
    return copy


class _Body(alt.SchemaBase):
    """Settings that Altair carries as they are."""

    _schema = {"type": "object", "title": "jabbanb"}  # noqa: RUF012
    _class_is_valid_at_instantiation = False


class _Datasets:
    """Rows ready for JSON. Altair trusts `to_dict`, and so skips its slow walk of every cell."""

    _schema = {"type": "object"}  # noqa: RUF012

    def __init__(self, rows: dict[str, list[dict[str, Any]]] | None = None) -> None:
        self._names: dict[int, str] = {}
        self._rows = rows or {}

    def add(self, frame: pd.DataFrame) -> str:
        if id(frame) not in self._names:
            name = self._names[id(frame)] = f"rows_{len(self._names)}"
            fields = list(frame.columns)
            columns = [_plain(column) for _, column in frame.items()]
            self._rows[name] = [
                dict(zip(fields, row, strict=True)) for row in zip(*columns, strict=True)
            ]
        return self._names[id(frame)]

    def to_dict(self, *args: Any, **kwds: Any) -> dict[str, Any]:
        return dict(self._rows)


def _plain(column: pd.Series) -> list[Any]:
    """JSON values: null for what is missing or infinite, and no more digits than can be seen."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iub":
        return column.tolist()
    if column.dtype.kind != "f":
        return [
            None if absent else value
            for value, absent in zip(column.tolist(), column.isna().tolist(), strict=True)
        ]
    values = column.to_numpy(dtype=float, na_value=np.nan)
    with np.errstate(all="ignore"):
        places = _DIGITS - 1 - np.floor(np.log10(np.abs(values)))
        scale = 10.0 ** np.minimum(np.maximum(places, 0), 300)
        rounded = np.round(values * scale) / scale
    return [value if math.isfinite(value) else None for value in rounded.tolist()]
