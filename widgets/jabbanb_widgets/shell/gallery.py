"""`Gallery`: a panel's pages of exhibits. Only the page on show is built, computed and drawn."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from threading import Event
from weakref import ref

import ipywidgets as widgets

from jabbanb.analyses.analysis import Page
from jabbanb.analyses.catalogue import CATALOGUE, exhibits_on
from jabbanb.display.exhibit import Exhibit, Figure
from jabbanb.display.table import Table
from jabbanb.display.view import View
from jabbanb.session.exhibits.drawing import draw, missing_needs
from jabbanb_widgets.forms import markup
from jabbanb_widgets.forms.markup import styled
from jabbanb_widgets.forms.messages import explain
from jabbanb_widgets.shell.card import Card, content_of
from jabbanb_widgets.shell.ghosts import Ghost
from jabbanb_widgets.shell.results import Want
from jabbanb_widgets.shell.workspace import Workspace

_FOR_THE_ENSEMBLE = {"phase_plot": "status"}
"""What takes the place of an exhibit that only one scenario can have."""


class Gallery:
    """With `pools`, it shows the ensemble's exhibits while the header has the ensemble chosen."""

    def __init__(
        self,
        workspace: Workspace,
        pages: Sequence[Page],
        download: Callable[[Card, str], None],
        *,
        pools: bool = False,
    ) -> None:
        self._workspace, self._pools = workspace, pools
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
                self._cards[exhibit.key] = Card(
                    exhibit, workspace.id, self._download, workspace.redraw
                )
        self.cards = [self._cards[exhibit.key] for exhibit in exhibits]
        moment = workspace.moment
        # A preview claims no more than to be near, and the next is on its way.
        following = workspace.results.preview(workspace.session, workspace.focus) is not None
        kept = ("absent", "stale", "waiting", *(["preview"] if following else []))
        for card in self.cards:
            if card.moment != moment and card.state not in kept:
                card.hold()
        self._empty.value = markup.plain(self.page.empty if ready and not exhibits else "")
        self.widget.children = [*self.cards, self._empty]

    def wants(self, view: View) -> list[Want]:
        needs = [need for each in self._applying(view) for need in each.family.needs]
        return [*missing_needs(view, needs), *self._missing_extras(view)]

    def draw(self, view: View, moment: Hashable, cancel: Event) -> None:
        preview = self._workspace.results.preview(view.session, view.scenario)
        extras = tuple(self._missing_extras(view))
        ghost = self._workspace.ghosts.shown(view.session, view.scenario)
        for card in sorted(self.cards, key=lambda card: not card.in_view):
            if cancel.is_set():
                return
            family = card.exhibit.family
            missing = missing_needs(view, family.needs if family.applies(view) else ())
            previewed = bool(missing) and preview is not None and _previews(card.exhibit)
            own_ghost = ghost if family.ghosted else None
            source = (ref(preview) if previewed else None, own_ghost and own_ghost.mark, extras)
            # A preview that nobody can see would only hold up the charts that they can.
            if missing and not (previewed and (card.in_view or card.drawn is None)):
                self._wait(card, missing, cancel)
            elif (card.moment, card.source) != (moment, source):
                seen = replace(view, shown_fit=preview) if previewed else view
                self._draw(card, seen, own_ghost, moment, source)

    def for_download(self, card: Card) -> Figure | Table | None:
        """What the card shows, without the ghost, which a file would not explain."""
        if not card.exhibit.family.ghosted:
            return card.drawn
        view = self._workspace.view(self._workspace.session.snapshot())
        preview = self._workspace.results.preview(view.session, view.scenario)
        view = replace(view, shown_fit=preview)
        return None if missing_needs(view, card.exhibit.family.needs) else draw(card.exhibit, view)

    def close(self) -> None:
        for card in self._cards.values():
            markup.dispose(card)

    def _applying(self, view: View) -> list[Exhibit]:
        exhibits = exhibits_on(self.page)
        if self._pools and self._workspace.ensemble_leads:
            keys = (f"ensemble_{_FOR_THE_ENSEMBLE.get(each.key, each.key)}" for each in exhibits)
            exhibits = [CATALOGUE[key] for key in dict.fromkeys(keys) if key in CATALOGUE]
        return [exhibit for exhibit in exhibits if exhibit.family.applies(view)]

    def _missing_extras(self, view: View) -> list[Want]:
        kind = self.page.also
        return [(kind, n) for n in view.scenarios if kind and view.session.cached(kind, n) is None]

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

    def _draw(
        self, card: Card, view: View, ghost: Ghost | None, moment: Hashable, source: Hashable
    ) -> None:
        try:
            drawn = draw(card.exhibit, replace(view, ghost=ghost.result) if ghost else view)
            content, failure = content_of(drawn, ghost.name if ghost else ""), ""
        except Exception as error:
            drawn, content, failure = None, "", explain(error)
        with self._workspace.lock:
            card.moment, card.source = moment, source
            if failure:
                card.hold(failure)
            elif drawn is None:
                card.show(None, "", "absent")
            elif view.shown_fit is not None:
                card.show(drawn, content, "preview")
            elif moment != self._workspace.moment:
                # Still newer than what is on screen, so it lets a chart follow a dragged slider.
                card.moment = None
                card.show(drawn, content, "stale")
            else:
                card.show(drawn, content, _trust(drawn.caveat))


def _trust(caveat: str) -> str:
    return (
        "unconverged" if "not converged" in caveat.lower() else "caution" if caveat else "current"
    )


def _previews(exhibit: Exhibit) -> bool:
    # A preview's chains say nothing of how the full fit will mix.
    return exhibit.family.needs == ("fit",) and exhibit.family.topic != "convergence"
