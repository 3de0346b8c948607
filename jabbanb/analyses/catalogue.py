"""Every exhibit by key: the `EXHIBITS` of each module in the folder of a registered analysis."""

from collections.abc import Iterator
from importlib import import_module
from pkgutil import walk_packages

from jabbanb.analyses.analysis import Page
from jabbanb.analyses.registry import ANALYSES, FOLDERS
from jabbanb.display.exhibit import Exhibit


def _exhibits_in(folder: str) -> Iterator[Exhibit]:
    package = import_module(f"jabbanb.analyses.{folder}")
    for module in walk_packages(package.__path__, f"{package.__name__}."):
        yield from getattr(import_module(module.name), "EXHIBITS", ())


CATALOGUE = {exhibit.key: exhibit for folder in FOLDERS for exhibit in _exhibits_in(folder)}
_PAGES = [page for analysis in ANALYSES for pages in analysis.pages.values() for page in pages]
_NAMED = {key for page in _PAGES for key in page.keys}


def exhibits_on(page: Page) -> list[Exhibit]:
    rest = [
        key
        for key, exhibit in CATALOGUE.items()
        if exhibit.family.topic in page.topics and key not in _NAMED and key not in page.besides
    ]
    return [CATALOGUE[key] for key in dict.fromkeys([*page.keys, *rest])]
