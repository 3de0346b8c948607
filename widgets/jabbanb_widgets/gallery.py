"""`Gallery`: a panel's pages of exhibits. Only the page on show is built, computed and drawn."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from threading import Event

import ipywidgets as widgets

from jabbanb.exhibits.catalogue import CATALOGUE
from jabbanb.exhibits.drawing import draw, missing_needs
from jabbanb.exhibits.model import Exhibit, Topic, View
from jabbanb_widgets import markup
from jabbanb_widgets.card import Card, content_of
from jabbanb_widgets.markup import styled
from jabbanb_widgets.messages import explain
from jabbanb_widgets.results import Want
from jabbanb_widgets.workspace import Workspace

NEEDS_AN_INDEX = "This needs an abundance index, and the scenario fits none."


@dataclass(frozen=True)
class Page:
    """The exhibits named by `keys`, then the rest of `topics` `besides` those on other pages.

    `empty` is shown when none of them applies. With `hindcasts`, the compared scenarios' hindcasts
    are computed too, and the page is drawn again as each arrives.
    """

    title: str
    keys: tuple[str, ...] = ()
    topics: tuple[Topic, ...] = ()
    besides: tuple[str, ...] = ()
    empty: str = "There is nothing to show here for this scenario."
    hindcasts: bool = False

    def exhibits(self) -> list[Exhibit]:
        rest = [
            key
            for key, exhibit in CATALOGUE.items()
            if exhibit.topic in self.topics and key not in self.besides
        ]
        return [CATALOGUE[key] for key in dict.fromkeys([*self.keys, *rest])]


class Gallery:
    def __init__(
        self, workspace: Workspace, pages: Sequence[Page], download: Callable[[Card, str], None]
    ) -> None:
        self._workspace = workspace
        self._download = download
        self.page = pages[0] if pages else Page("", empty="")
        self._cards: dict[str, Card] = {}
        self._empty = styled(widgets.HTML(), "jb-empty")
        self.widget = styled(widgets.Box([self._empty]), "jb-gallery")
        self.cards: list[Card] = []
        """Those on show."""

    def describe(self, ready: bool) -> None:
        """Lay out the page's cards, and at once mark those that a change has overtaken."""
        workspace = self._workspace
        exhibits = self._applying(workspace.view(workspace.session)) if ready else []
        for exhibit in exhibits:
            if exhibit.key not in self._cards:
                self._cards[exhibit.key] = Card(exhibit, workspace.id, self._download)
        self.cards = [self._cards[exhibit.key] for exhibit in exhibits]
        moment = workspace.moment
        for card in self.cards:
            if card.moment != moment and card.state not in ("absent", "stale", "waiting"):
                card.hold()
        self._empty.value = markup.plain(self.page.empty if ready and not exhibits else "")
        self.widget.children = [*self.cards, self._empty]

    def wants(self, view: View) -> list[Want]:
        return [*missing_needs(view, self._applying(view)), *self._missing_hindcasts(view)]

    def draw(self, view: View, moment: Hashable, cancel: Event) -> None:
        preview = self._workspace.results.preview(view.session, view.scenario)
        extras = tuple(self._missing_hindcasts(view))
        for card in self.cards:
            if cancel.is_set():
                return
            missing = missing_needs(view, [card.exhibit])
            previewed = bool(missing) and preview is not None and _previews(card.exhibit)
            source = (previewed, extras)
            if missing and not previewed:
                self._wait(card, missing, cancel)
            elif (card.moment, card.source) != (moment, source):
                seen = replace(view, shown_fit=preview) if previewed else view
                self._draw(card, seen, moment, source)

    def close(self) -> None:
        for card in self._cards.values():
            markup.dispose(card)

    def _applying(self, view: View) -> list[Exhibit]:
        return [exhibit for exhibit in self.page.exhibits() if exhibit.applies(view)]

    def _missing_hindcasts(self, view: View) -> list[Want]:
        names = view.scenarios if self.page.hindcasts else ()
        return [("hindcast", name) for name in names if not view.session.cached("hindcast", name)]

    def _wait(self, card: Card, missing: Sequence[Want], cancel: Event) -> None:
        workspace = self._workspace
        with workspace.lock:
            if cancel.is_set():
                return
            card.moment = None
            failures = [
                (want[1], why) for want in missing if (why := workspace.results.failure(want))
            ]
            if failures:
                name, why = failures[0]
                card.hold(why if name in (None, workspace.focus) else f"Scenario '{name}': {why}")
            elif not workspace.fitting_allowed:
                card.hold("Auto-fit is off. Press Fit to bring this up to date.")
            else:
                card.hold("" if card.drawn else "Working…")

    def _draw(self, card: Card, view: View, moment: Hashable, source: Hashable) -> None:
        try:
            drawn = draw(card.exhibit, view)
            content, failure = content_of(drawn), ""
        except Exception as error:
            drawn, content, failure = None, "", explain(error)
        with self._workspace.lock:
            card.moment, card.source = moment, source
            if failure:
                card.hold(failure)
            elif drawn is None:
                card.show(None, "", "absent")
            elif moment != self._workspace.moment:
                # Still newer than what is on screen, so it lets a chart follow a dragged slider.
                card.moment = None
                card.show(drawn, content, "stale")
            elif view.shown_fit is not None:
                card.show(drawn, content, "preview")
            else:
                card.show(drawn, content, _trust(drawn.caveat))


def _trust(caveat: str) -> str:
    return (
        "unconverged" if "not converged" in caveat.lower() else "caution" if caveat else "current"
    )


def _previews(exhibit: Exhibit) -> bool:
    # A preview's chains say nothing of how the full fit will mix.
    return exhibit.needs == ("fit",) and exhibit.topic != "convergence"
