"""Every sentence of the catalogue, whether or not some data bring it about."""

import ast
import re
from pathlib import Path
from string import Formatter

import pytest

from healthcov.tasks.common.wording import sentences as wording
from healthcov.tasks.common.wording.sentences import HEADINGS, catalogue, figures_named, in_words, sentence

TASKS = Path(wording.__file__).parents[2]
TEMPLATES = {
    f"{name}.{key}": pair
    for name, entry in catalogue().items()
    for key, pair in entry.items()
    if key not in HEADINGS
}


def sample(form, at):
    if form in ("sentence", "clauses", "items", "both", "either"):
        return ""
    return [2001, 2002] if form == "years" or form.startswith("list") else 1234.5678 * (at + 1) ** 2


def filled(code):
    forms = {name: form for _, name, form, _ in Formatter().parse(TEMPLATES[code][1]) if name and form}
    names = figures_named(TEMPLATES[code][0])
    figures = {name: sample(forms.get(name, ""), at) for at, name in enumerate(names)}
    for name, form in forms.items():
        if re.fullmatch(r"(list( \d+)? )?(?!years|sentence|clauses|items|both|either|list)[a-z_,]+", form):
            figures[name] = ["x"] if form.startswith("list") else "x"
    return sentence(code, **figures)


def numbers_in(text):
    return sorted(re.sub(r"\D", "", found) for found in re.findall(r"\d(?:[,.\u00a0]?\d)*", text))


def test_both_languages_give_the_same_figures():
    differing = []
    for code, (english, french) in TEMPLATES.items():
        said = figures_named(english) == figures_named(french) and filled(code)
        if not said or numbers_in(in_words(said)) != numbers_in(in_words(said, "fr")):
            differing.append(code)

    assert differing == []


def test_no_sentence_is_given_a_gap_that_it_could_work_out():
    """A gap that is given may have been divided by either figure. `vs` divides by the one that it names."""
    given_gap = re.compile(
        r"\{\w+:\+?\d\}% (from|above|below|more than|less than|of|over|under) [^.]*\{\w+:0\}"
    )

    assert [code for code, (english, _) in TEMPLATES.items() if given_gap.search(english)] == []


def calls_in_python():
    for path in TASKS.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            is_call = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "sentence"
            if is_call and isinstance(node.args[0], ast.Constant) and all(each.arg for each in node.keywords):
                yield node.args[0].value, " ".join(each.arg for each in node.keywords)


def calls_in_sql():
    for path in TASKS.rglob("*.sql"):
        yield from re.findall(r"sentence\(\s*'([\w.]+)'(?=([^;]*))", path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("calls", [calls_in_python, calls_in_sql])
def test_each_call_names_a_sentence_and_gives_its_figures(calls):
    wrong = [
        code
        for code, given in calls()
        if code not in TEMPLATES
        or not set(figures_named(TEMPLATES[code][0])) <= set(re.findall(r"\w+", given))
    ]

    assert wrong == []
