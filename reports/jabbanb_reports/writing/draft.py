"""`Draft`: what a section writes with. It keeps the list of the exhibits that the text cites."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from string import ascii_uppercase

from jabbanb.analyses.catalogue import CATALOGUE
from jabbanb.checking import known
from jabbanb.display.exhibit import Exhibit, Figure
from jabbanb.display.harvest import f_as_h, labelled, users_names
from jabbanb.display.table import Table
from jabbanb.display.view import View, has_scenarios
from jabbanb.fitting.status import CAUTION
from jabbanb.session.exhibits.drawing import draw
from jabbanb.wording import when
from jabbanb_reports.folder import Folder, digest
from jabbanb_reports.formats import FORMATS
from jabbanb_reports.writing.grids import PAGE, pipe_tables
from jabbanb_reports.writing.markup import div, literal, one_line, with_species, with_symbols
from jabbanb_reports.writing.pages import Picture, width_shares
from jabbanb_reports.writing.section import Section
from jabbanb_reports.writing.stretching import SLIDE_FIGURE, stretched
from jabbanb_reports.writing.wording import is_called_base_case, sentences

_OF_ONE_SCENARIO = ("priors_table", "index_table", "index_correlations")


class Draft:
    """One paper in the making: its view of the session, its sections and its exhibits."""

    def __init__(
        self,
        view: View,
        sections: Iterable[Section],
        folder: Folder,
        on_step: Callable[[str], None] = lambda step: None,
        needs_png: bool = True,
    ) -> None:
        self.view, self.session, self.folder = view, view.session, folder
        self.sections = {section.key: section for section in sections}
        self.cited: dict[str, Figure | Table] = {}
        self._placed: set[str] = set()
        self._told: set[str] = set()
        self.cautions_at = when(self.cautions_section, "the text")
        self._drawn: dict[str, Figure | Table | None] = {}
        self._on_step, self._needs_png = on_step, needs_png

    @cached_property
    def _names(self) -> list[str]:
        return users_names(self.view)

    @cached_property
    def _works(self) -> set[str]:
        files = (self.folder.path / name for name in ("references.bib", "own-references.bib"))
        text = "".join(file.read_text("utf-8", "replace") for file in files if file.is_file())
        return set(re.findall(r"@\w+\s*\{\s*([^,\s]+)", text))

    @property
    def cautions_section(self) -> Section | None:
        """The one section that states the cautions in full. The others point to it."""
        return self.sections.get("ensemble") or self.sections.get("status")

    def written(self, section: Section, paragraphs: Iterable[str]) -> list[str]:
        """What a section wrote, with the session's label for the harvest rate."""
        return [self.labelled(each) if section.relabel else each for each in paragraphs]

    def labelled(self, markdown: str) -> str:
        if self.session.paper.harvest_label == "F":
            return markdown
        names = [form(name) for name in self._names for form in (one_line, literal, with_species)]
        return type(markdown)(f_as_h(names)(markdown))

    def cite(self, *keys: str) -> str:
        """Works in brackets after a space, but for those that an author's references.bib lacks."""
        works = "; ".join(f"@{key}" for key in keys if key in self._works)
        return f" [{works}]" if works else ""

    def tell(self, plain: Iterable[str]) -> str:
        """Sentences as Markdown. Once the text has told them, the captions do not."""
        told = list(plain)
        self._told.update(told)
        return " ".join(map(self.text, told))

    def caption(self, shown: Figure | Table) -> str:
        """A caption as plain text, without what the text has told."""
        caption = shown.caption
        for sentence in self._told:
            caption = caption.replace(f" {self.labelled(sentence)}", "")
        return caption

    def text(self, plain: object) -> str:
        """Plain text as Markdown, with Bmsy and Fmsy set as symbols outside the user's names."""
        return with_symbols(plain, self._names)

    @property
    def unit(self) -> str:
        """The unit of catch as it follows a number: "t", or "× 1000 t"."""
        unit = literal(self.session.data.unit) if self.session.data else ""
        return f"×\u00a0{unit}" if unit[:1].isdigit() else unit

    def appendix(self, key: str) -> str:
        """The label of a section's appendix, such as "Appendix B", or "" if it has none."""
        keys = [each.key for each in self.sections.values() if each.appendix]
        return f"Appendix\u00a0{ascii_uppercase[keys.index(key)]}" if key in keys else ""

    def exhibit(self, key: str, scenario: str | None = None) -> tuple[str, Figure | Table | None]:
        """A name for an exhibit's files and label, and the exhibit if there is anything to show."""
        known("exhibit", key, CATALOGUE)
        name, view = key.replace("_", "-"), self.view
        if scenario is not None and scenario != view.scenario:
            name += f"-{list(self.session.scenarios).index(scenario) + 1}"
            view = replace(view, scenario=scenario)
        if name not in self._drawn:
            self._on_step(f"Drawing: {CATALOGUE[key].title}")
            self._drawn[name] = _attributed(CATALOGUE[key], view, self.cautions_at)
        return name, self._drawn[name]

    def see(self, *keys: str, scenario: str | None = None) -> str:
        """References in brackets after a space, or nothing if there is nothing to show."""
        labels = []
        for name, shown in (self.exhibit(key, scenario) for key in keys):
            if shown is not None:
                self.cited.setdefault(name, shown)
                labels.append(f"@{_label(name, shown)}")
        return f" ([{'; '.join(labels)}])" if labels else ""

    def see_again(self, *keys: str) -> str:
        """As `see`, from an appendix, to those of the exhibits that stand before it."""
        return self.see(*(key for key in keys if key.replace("_", "-") in self._placed))

    def keep_for_author(self, *keys: str) -> None:
        """Exhibits that the ensemble's replace stay in the paper if paper.qmd refers to them."""
        source = self.folder.path / FORMATS["docx"].source
        text = source.read_text("utf-8-sig", "replace") if source.is_file() else ""
        labels = set(re.findall(r"@(?:fig|tbl)-([\w-]*\w)", text, re.I))
        self.see(*(key for key in keys if key.replace("_", "-") in labels))

    def see_table(self, name: str, table: Table) -> str:
        """As `see`, for a table that only the paper has."""
        data, caveat = self.session.data, table.caveat
        caption = sentences(
            f"{CAUTION}: see the text." if caveat == CAUTION else when(caveat, f"{caveat}."),
            table.caption,
            when(data is not None and data.simulated, "Simulated data."),
        )
        self.cited.setdefault(name, labelled(replace(table, caption=caption), self.view))
        return f" ([@tbl-{name}])"

    def place(self, *keys: str, scenario: str | None = None, taken: float = 0) -> list[str]:
        """Exhibits with their captions, but for those that the paper has already."""
        found = (self.exhibit(key, scenario) for key in keys)
        return self.laid_out({name: shown for name, shown in found if shown is not None}, taken)

    def laid_out(self, exhibits: Mapping[str, Figure | Table], taken: float = 0) -> list[str]:
        """Captioned exhibits, sized to share pages of which the first has `taken` pixels used."""
        new = {name: shown for name, shown in exhibits.items() if name not in self._placed}
        self._placed |= new.keys()
        pictures = {
            name: self._picture(name, shown)
            for name, shown in new.items()
            if isinstance(shown, Figure)
        }
        shares = dict(zip(pictures, width_shares(list(pictures.values()), taken), strict=True))
        return [self._captioned(name, shown, shares.get(name, 1)) for name, shown in new.items()]

    def image(self, name: str, figure: Figure) -> str:
        """Markdown for a figure on a slide, drawn in the shape of the room that it has there."""
        size = _size(self._write_figure(name, figure, needs_png=False))
        figure = replace(figure, chart=stretched(figure.chart, size, SLIDE_FIGURE))
        self._write_figure(f"slide-{name}", figure, self._needs_png)
        return _image(f"slide-{name}", figure)

    def _captioned(self, name: str, shown: Figure | Table, share: float) -> str:
        caption, label = self.text(self.caption(shown)), f"#{_label(name, shown)}"
        if isinstance(shown, Figure):
            return _image(name, shown, caption, f'{label} width="{100 * share:.1f}%" ')
        self.folder.write(f"tables/{name}.csv", shown.to_bytes("csv"))
        return div(label, *pipe_tables(shown, PAGE, self.text), caption)

    def _picture(self, name: str, figure: Figure) -> Picture:
        self._on_step(f"Writing figures: {name.replace('-', ' ')}")
        width, height = _size(self._write_figure(name, figure, self._needs_png))
        return Picture(width, height, f"Figure 00. {self.caption(figure)}")

    def _write_figure(self, name: str, figure: Figure, needs_png: bool) -> str:
        """Draw a chart only if its files are out of date: Quarto asks once for each format."""
        folder, svg_file, png_file = self.folder, f"figures/{name}.svg", f"figures/{name}.png"
        chart = digest(json.dumps(figure.chart.to_dict(validate=False), default=str).encode())
        if folder.notes.get(svg_file) != chart or not folder.intact(svg_file):
            folder.write(svg_file, figure.to_bytes("svg"))
            folder.notes[svg_file] = chart
        svg = (folder.path / svg_file).read_text("utf-8")
        if needs_png and not (folder.notes.get(png_file) == chart and folder.intact(png_file)):
            folder.write(png_file, _png(svg))
            folder.notes[png_file] = chart
        folder.used |= {name for name in (svg_file, png_file) if folder.notes.get(name) == chart}
        return svg


_SIZE = re.compile(r' (?:width|height)="([\d.]+)"')
# Quarto expands shortcodes inside attributes, where nothing can be escaped.
_INERT_IN_ATTRIBUTES = str.maketrans('"\\{}`&<>', "”＼｛｝’＆‹›")


def _size(svg: str) -> tuple[float, float]:
    width, height = map(float, _SIZE.findall(svg[: svg.index(">")]))
    return width, height


def _image(name: str, figure: Figure, caption: str = "", attributes: str = "") -> str:
    alt = one_line(figure.alt_text).translate(_INERT_IN_ATTRIBUTES)
    return f'![{caption}](figures/{name}.svg){{{attributes}fig-alt="{alt}"}}'


def _png(svg: str) -> bytes:
    """At twice the pixels, for print. Starting from the SVG saves laying the chart out again."""
    import vl_convert

    return vl_convert.svg_to_png(svg, scale=0.75, ppi=192)


def is_of_one_scenario(exhibit: Exhibit) -> bool:
    kinds = {"fit", "hindcast", "jackknife", "index_information", "bridge"}
    needs = kinds.intersection(exhibit.family.needs)
    return bool(needs) or exhibit.key in _OF_ONE_SCENARIO


def _attributed(exhibit: Exhibit, view: View, cautions_at: str) -> Figure | Table | None:
    """Among several scenarios, a caption must say which of them it is about."""
    shown = draw(exhibit, view, cautions_at)
    if shown is None or view.scenario is None:
        return shown
    caption = shown.caption
    is_named = re.search(rf"(?:^|(?:for|of|in) ){re.escape(view.name)}(?!\w)", caption)
    if is_of_one_scenario(exhibit) and has_scenarios(view) and not is_named:
        caption += f" Scenario: {view.name}."
    if is_called_base_case(view.name):
        caption = re.sub(rf"\b(for|of|in) {view.name}\b", r"\1 the base case", caption)
    return replace(shown, caption=caption)


def stock_name(view: View) -> str:
    data = view.session.data
    return view.session.paper.stock_name or (data.name if data else "")


def _label(name: str, shown: Figure | Table) -> str:
    return f"{'fig' if isinstance(shown, Figure) else 'tbl'}-{name}"
