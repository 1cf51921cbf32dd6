"""Putting sections together as HTML."""

import html
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import TypeVar

import jinja2
from markupsafe import Markup

from ..common.failures import describe_error, stops_the_run
from .blocks import Block, Notice, Section
from .country import Country, Edition
from .sections import COUNTRY_SECTIONS, INDEX_SECTIONS, SHARED_SECTIONS

Subject = TypeVar("Subject")


def shared_sections(edition: Edition) -> list[Section]:
    """Those that are the same on every page."""
    return _sections(SHARED_SECTIONS, edition, edition)


def country_page(country: Country, shared: Sequence[Section], index_link: str = "") -> str:
    sections = [*_sections(COUNTRY_SECTIONS, country, country.edition), *shared]
    return _render(country.edition, country.name, sections, index_link)


def index_page(edition: Edition, countries: Sequence[Country], shared: Sequence[Section]) -> str:
    sections = [*_sections(INDEX_SECTIONS, countries, edition), *shared]
    return _render(edition, edition.words.counted("index.title", len(countries)), sections)


def _sections(
    builders: Mapping[str, Callable[[Subject], Sequence[Block]]], subject: Subject, edition: Edition
) -> list[Section]:
    words, sections = edition.words, []
    for name, build in builders.items():
        try:
            blocks = build(subject) or [Notice(words(f"needs.{name}"))]
        except Exception as error:  # A chart that cannot be drawn must not hold back the release's tables.
            if stops_the_run(error):
                raise
            edition.undrawn.append(f"The report's section {name} could not be drawn: {describe_error(error)}")
            blocks = [Notice(words("page.not_drawn", error=describe_error(error)))]
        sections.append(Section(name, blocks))
    return sections


def _render(edition: Edition, title: str, sections: Sequence[Section], index_link: str = "") -> str:
    return _template().render(
        words=edition.words,
        release=edition.name,
        note=edition.settings.note,
        title=title,
        sections=sections,
        index_link=index_link,
    )


@lru_cache(maxsize=1000)
def _prose(text: str) -> Markup:
    """Escaped, with what stands between backticks set as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text, quote=False)))


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["prose"] = _prose
    return environment.get_template("page.html", globals={"zip": zip})
