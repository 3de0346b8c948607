"""What a still holds: a summary with any warning, and the main chart of the page on show."""

from base64 import b64encode
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from html import escape

from jabbanb.analyses.catalogue import CATALOGUE
from jabbanb.display.exhibit import Exhibit, Figure
from jabbanb.display.table import NO_MATH, Table, number, percent
from jabbanb.display.view import View, has_scenario
from jabbanb.session.exhibits.drawing import draw, missing_needs
from jabbanb_widgets.forms.messages import explain, for_workbench

_FRAME = "border:1px solid #bbb;border-radius:8px;padding:10px 14px;max-width:820px"
_WARNING = "border-left:4px solid #e69f00;padding-left:8px;font-weight:bold"


@dataclass(frozen=True)
class Scene:
    """What a panel shows at one moment. The view is of a snapshot, which no edit can reach."""

    title: str
    view: View
    on_page: Sequence[Exhibit]
    other_method: bool

    @property
    def has_model(self) -> bool:
        return has_scenario(self.view) and not self.other_method

    @property
    def exhibits(self) -> list[Exhibit]:
        """The page's first figure, or else its first table, or else the Kobe plot."""
        figures = [each for each in self.on_page if each.kind == "figure"][:1]
        tables = [each for each in self.on_page if each.kind == "table"][:1]
        if self.other_method:
            # The table stands for the summary, whose numbers are the production model's.
            return figures + tables
        return figures or tables or ([CATALOGUE["kobe"]] if self.has_model else [])

    @property
    def is_pooled(self) -> bool:
        """The summary must be of the same result as the chart."""
        return any(each.key.startswith("ensemble_") for each in self.exhibits)

    @property
    def ready(self) -> list[Exhibit]:
        return [each for each in self.exhibits if not missing_needs(self.view, each.family.needs)]

    @property
    def heading(self) -> str:
        data = self.view.session.data
        if data is None:
            return f"jabbanb · {self.title}"
        stock = data.name or "Unnamed stock"
        if data.simulated and "simulated" not in stock.lower():
            stock += " (simulated)"
        if not self.has_model:
            return f"{self.title} · {stock}"
        return f"{self.title} · {stock} · {'Ensemble' if self.is_pooled else self.view.name}"

    def summary(self) -> tuple[str, str]:
        """The headline figures, and any warning that goes with them."""
        session = self.view.session
        if not self.has_model:
            return "No data are loaded." if session.data is None and not self.exhibits else "", ""
        result = session.cached(*(["ensemble"] if self.is_pooled else ["fit", self.view.name]))
        if result is None:
            return "Not fitted with these settings.", ""
        if self.is_pooled:
            medians, doubts = result.summary()["median"], result.cautions
        else:
            medians, doubts = result.draws().median(), result.messages
        figures = (
            f"Medians in {result.years[-1]}: B/Bmsy {medians['B_Bmsy']:.2f}, F/Fmsy "
            f"{medians['F_Fmsy']:.2f}, MSY {number(medians['MSY'])} {self.view.data.unit}. "
            f"P(green) {percent(result.kobe()['green'])}."
        )
        warning, mark = for_workbench(" ".join(doubts)), result.caveat
        return figures, warning if warning.startswith(mark) else f"{mark}. {warning}".strip()

    def text(self) -> str:
        figures, warning = self.summary()
        return "\n".join(filter(None, [self.heading, warning, figures]))

    def html(self, svg: Callable[[Figure], bytes] | None) -> str:
        """With no way to draw a chart, it is the summary alone."""
        figures, warning = self.summary()
        parts = [f"<p><strong>{escape(self.heading)}</strong></p>"]
        if warning:
            parts.append(f'<p style="{_WARNING}">{escape(warning)}</p>')
        parts.append(f"<p>{escape(figures)}</p>")
        if svg is not None:
            parts += [self._shown(each, svg) for each in self.ready]
        taken = f"As it stood on {datetime.now():%d %b %Y at %H:%M}. Run the cell to work with it."
        parts.append(f"<p><em>{taken}</em></p>")
        return f'<div class="{NO_MATH}" style="{_FRAME}">{"".join(parts)}</div>'

    def _shown(self, exhibit: Exhibit, svg: Callable[[Figure], bytes]) -> str:
        try:
            drawn = draw(exhibit, self.view)
        except Exception as error:
            return f"<p>{escape(explain(error))}</p>"
        if isinstance(drawn, Table):
            return drawn.to_html()
        if drawn is None or not (picture := svg(drawn)):
            return ""
        source = f"data:image/svg+xml;base64,{b64encode(picture).decode()}"
        image = f'<img src="{source}" alt="{escape(drawn.alt_text)}" style="max-width:100%">'
        return f"{image}<p>{escape(drawn.caption)}</p>"
