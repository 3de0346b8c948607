"""A chart's panels made wider or taller, so that it fills a slide without distorting its type."""

from typing import Any

from jabbanb.display.spec import Chart, Spec, with_settings

SLIDE_FIGURE = (640, 440)
"""The width and height in points that a figure has beside a slide's words."""
_MOST_STRETCH = 2.6
_ALONG = {"width": "hconcat", "height": "vconcat"}


def stretched(chart: Chart, size: tuple[float, float], room: tuple[float, float]) -> Chart:
    """The chart in the shape of `room`. `size` is what it measures now, with axes and legends."""
    (width, height), shape = size, room[0] / room[1]
    side, lacking = "width", height * shape - width
    if lacking < 0:
        side, lacking = "height", width / shape - height
    panels = _extent(chart.to_dict(validate=False), side)
    if not panels:
        return chart
    factor = min(1 + lacking / panels, _MOST_STRETCH)
    return with_settings(chart, lambda body: _scaled(body, side, factor))


def _children(node: Spec) -> list[Spec]:
    return [each for key in ("layer", "concat", *_ALONG.values()) for each in node.get(key, ())]


def _extent(node: Spec, side: str) -> float:
    """The length of the plotting areas along one side."""
    if isinstance(node.get(side), int | float):
        return float(node[side])
    lengths = [_extent(each, side) for each in _children(node)]
    if "concat" in node:
        columns = node.get("columns", len(lengths))
        if side == "width":
            return sum(lengths[:columns])
        return sum(max(lengths[at : at + columns]) for at in range(0, len(lengths), columns))
    return sum(lengths) if _ALONG[side] in node else max(lengths, default=0)


def _scaled(node: Any, side: str, factor: float) -> Any:
    node = dict(node)
    if isinstance(node.get(side), int | float):
        node[side] = round(node[side] * factor)
    for key in node.keys() & {"layer", "concat", *_ALONG.values()}:
        node[key] = [_scaled(each, side, factor) for each in node[key]]
    return node
