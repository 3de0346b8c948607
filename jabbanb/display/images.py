"""Charts as image files, drawn without a browser or a network."""

from jabbanb.display.spec import Chart
from jabbanb.errors import InputError

_SCREEN_PPI = 96
_PPI_LIMITS = (24, 1200)


def image_bytes(chart: Chart, format: str, ppi: float = 192) -> bytes:
    """A chart as "png", "svg" or "pdf"."""
    import vl_convert

    if format not in ("png", "svg", "pdf"):
        raise InputError(f"A figure cannot be saved as '{format}'. Choose png, svg or pdf.")
    if not _PPI_LIMITS[0] <= ppi <= _PPI_LIMITS[1]:
        raise InputError(f"ppi is {ppi}. Give {_PPI_LIMITS[0]} to {_PPI_LIMITS[1]}.")
    svg = vl_convert.vegalite_to_svg(chart.to_dict(validate=False), allowed_base_urls=[])
    if format == "svg":
        return svg.encode("utf-8")
    if format == "pdf":
        return vl_convert.svg_to_pdf(svg)
    # vl-convert takes a pixel to be 1/72 inch, and browsers and Word take it to be 1/96.
    return vl_convert.svg_to_png(svg, scale=72 / _SCREEN_PPI, ppi=ppi)
