"""How a figure is written in a sentence of messages/.

{year}                 as it is: a name, a year, a small whole number. Users' text stays text
{value:0} {value:+1}   a number with that many decimals, and with its sign
{value:~}              rounded to suit its size, such as a setting
{value:4g}             with at most that many significant digits, such as a rate that may be small
{value:=}              the same, but fine enough to tell two shares apart
{value:%1}             a share, in per cent
{value:vs reference}   how far it is from the other figure, as "41.2% above". The gap is worked out from the two
                       figures here, so that a sentence cannot contradict itself
{name:at level}        an area's name. At level 0 it is a country's, which French translates
{count:?year|years}    the word that suits the count
{subject:indicator}    a code's name in that group of labels.toml, or of several: {subject:target,indicator}
{years:years}          a list of years, in runs
{names:list}           a list of names; {names:list 5} shows five, and {codes:list 5 indicator} their labels
{why:sentence}         other sentences, or parts of one; {parts:clauses} joins them by semicolons,
                       {parts:items} by commas, {parts:both} by "and" and {parts:either} by "or"
"""

import re
from collections.abc import Callable, Mapping
from typing import Any

from .language import LABELS, NO_FIGURE, Language, word_file

Writer = Callable[[Mapping[str, Any]], str]


def figures_in(name: str, form: str) -> list[str]:
    return [name, form[3:]] if form.startswith(("vs ", "at ")) else [name]


def writer(name: str, form: str, language: Language, nested: Callable[[str], list[str]]) -> Writer:
    if form.startswith("vs "):
        return lambda figures: _gap(figures[name], figures[form[3:]], language)
    if form.startswith("at "):
        return lambda figures: _plain(figures[name]) if figures[form[3:]] else language.country(figures[name])
    write = _of_one_figure(form, language, nested)
    return lambda figures: write(figures[name])


def _of_one_figure(form: str, language: Language, nested: Callable[[str], list[str]]) -> Callable[[Any], str]:
    joins = {"sentence": " ", "clauses": language("writing.semicolon"), "items": ", "}
    joins |= {word: language(f"writing.{word}") for word in ("both", "either")}
    if form in joins:
        return lambda said: joins[form].join(nested(said))
    if simple := {"": _plain, "~": language.rounded, "=": language.precise, "years": language.years}.get(
        form
    ):
        return simple
    if found := re.fullmatch(r"(\+?)(\d)", form):
        sign, decimals = found[1], int(found[2])
        return lambda value: language.number(value, decimals, sign)
    if re.fullmatch(r"\dg", form):
        return lambda value: language.tick(float(format(value, f".{form}")))
    if re.fullmatch(r"%\d", form):
        return lambda value: language.share(value, int(form[1]))
    if form.startswith("?"):
        one, many = (language.own([word, word]) for word in form[1:].split("|"))
        return lambda count: one if count == 1 or (language.is_french and count < 2) else many
    if found := re.fullmatch(r"list(?: (\d+))?(?: ([a-z_,]+))?", form):
        most, each = found[1] and int(found[1]), _labeller(found[2], language) if found[2] else _plain
        return lambda names: _listed([each(name) for name in names], most or len(names), language)
    return _labeller(form, language)


def _plain(value: Any) -> str:
    """A column of whole numbers with a gap in it arrives as floats."""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _gap(value: float, reference: float, language: Language) -> str:
    gap = language.share(abs(value / reference - 1)) if reference else NO_FIGURE
    return language("writing.above" if value >= reference else "writing.below", gap=gap)


def _listed(names: list[str], most: int, language: Language) -> str:
    shown = ", ".join(names[:most])
    if len(names) <= most:
        return shown
    return language("writing.more", names=shown, count=language.number(len(names) - most))


def _labeller(form: str, language: Language) -> Callable[[str], str]:
    groups = form.split(",")
    if not set(groups) <= set(word_file(LABELS)):
        raise ValueError(f"{form!r} is neither a form nor a group of labels")

    def label(code: str) -> str:
        name = next(filter(None, (language.label(group, code, "") for group in groups)), None)
        # A label heads a column, so it opens with a capital that it loses in a sentence, unless it is an acronym.
        if name is None:
            return code
        return (
            name[0].lower() + name[1:] if name[1:2].islower() and not re.match(r"\w+[A-Z\d]", name) else name
        )

    return label
