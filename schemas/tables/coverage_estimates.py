"""One estimate of coverage from all the evidence."""

from ..columns import AREA_ID, CI_HIGH, CI_LOW, COUNTRY, ESTIMATE, INDICATOR, YEAR
from ..declaration import Column, Table, in_french
from ..rules import AddsUp, Falls, InInterval, InRange, RestsOn, Unbroken
from .coverage import NOT_ITS_PARTS, SAME_YEAR

_UNREACHED = ("unreached", "unreached_low", "unreached_high")
_DOSES = tuple(tuple(f"{vaccine}{dose}" for dose in (1, 2, 3)) for vaccine in ("dtp", "opv", "pcv", "rota"))


def _share(name: str, description: str) -> Column:
    return Column(name, "number", description, required=True, minimum=0, maximum=1)


def _persons(name: str, description: str) -> Column:
    return Column(name, "number", description, minimum=0)


def _change(name: str, description: str) -> Column:
    return Column(name, "number", description, minimum=-1, maximum=1)


COVERAGE_ESTIMATES = Table(
    "coverage_estimates",
    "published",
    "One row per area, year and indicator, from an area's first evidence to the current year: the share "
    "reached, by surveys and routine counts together.",
    key=(COUNTRY, AREA_ID, YEAR.but(description="The year in which the service was given."), INDICATOR),
    values=(
        _share(ESTIMATE.name, "The share of those in need who were served."),
        _share(CI_LOW.name, CI_LOW.description),
        _share(CI_HIGH.name, CI_HIGH.description),
        Column("target", "text", "The group in need, as named in best_targets."),
        _persons("unreached", "Persons not served; for dtp1, zero-dose children. Null without a target."),
        _persons("unreached_low", "The same at `ci_high`. The target is taken as exact."),
        _persons("unreached_high", "The same at `ci_low`."),
        _change("change", "The estimate less the year before's; null in the first year."),
        _change("change_low", "Lower limit of its 95% interval."),
        _change("change_high", "Upper limit of its 95% interval."),
        _share("goal", "The coverage aimed at, from the settings."),
        _share("chance_below_goal", "The probability that coverage is under `goal`."),
        Column("evidence", "text", "What the estimate rests on, with the weights.", required=True),
        in_french("evidence"),
        Column(
            "status",
            "text",
            "ok (a survey of this area and indicator lies within `recent_survey_years`); old_survey (only "
            "further off); no_survey (counts alone, so the level is the area above's, or for a nation "
            "partly assumed); indirect (neither: other indicators and the area above).",
            required=True,
            allowed=("ok", "old_survey", "no_survey", "indirect"),
        ),
        _share("weight_surveys", "The weight of this area's surveys of this indicator."),
        _share("weight_counts", "The weight of its routine counts of this indicator."),
        _share("weight_related", "The weight of its surveys and counts of other indicators."),
        _share("weight_neighbours", "The weight of the areas around it."),
        _share("weight_prior", "The weight of the area above; for a nation, of what is usual in the world."),
        Column("main_survey", "text", "The `survey_id` with the most weight, of this area and indicator."),
    ),
    rules=(
        AddsUp(
            "unreached",
            ("indicator",),
            unless=NOT_ITS_PARTS,
            needs_every_part=True,
            when="where their targets do",
        ),
        InInterval("estimate"),
        InInterval(*_UNREACHED),
        InInterval("change", "change_low", "change_high"),
        InRange(("estimate", "ci_low", "ci_high", "chance_below_goal")),
        Falls("estimate", "indicator", (*_DOSES, ("anc1", "anc4", "anc8"))),
        Unbroken(("indicator",)),
    ),
    rests_on=(RestsOn("target_population", f"{SAME_YEAR} and own.target = base.target", blanks=_UNREACHED),),
)

TABLES = (COVERAGE_ESTIMATES,)
