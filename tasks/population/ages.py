"""Age groups, and which of them make up a range of ages."""

import math
from collections.abc import Iterable, Mapping

Span = tuple[int, float]
EVERY_AGE: Span = (0, math.inf)
# A table without an open last group is taken as whole once it reaches this age.
_OLD_AGE = 80
# No group ends later, but an open one.
_LAST_AGE = 130


def span_of(group: str) -> Span:
    """The youngest and the oldest age in any group but `unknown`."""
    if group == "all":
        return EVERY_AGE
    if group.endswith("+"):
        return int(group[:-1]), math.inf
    low, _, high = group.partition("-")
    return int(low), int(high or low)


def is_within(group: str, wider: str) -> bool:
    if "unknown" in (group, wider) or "all" in (group, wider):
        return wider in ("all", group)
    (low, high), (youngest, oldest) = span_of(group), span_of(wider)
    return youngest <= low and high <= oldest


def groups_making_up(
    groups: Iterable[str], youngest: int, oldest: float, sequences: Mapping[str, int] | None = None
) -> list[str]:
    """The age groups that cover a range with no gap or overlap; none if no choice of them does.

    Of several choices, the one from the latest sources (by `sequences`), and then that of the fewest groups.
    """
    groups = list(groups)
    is_total = (youngest, oldest) == EVERY_AGE
    if is_total and "all" in groups:
        return ["all"]
    chains = _chains(groups, youngest, oldest, sequences or {})
    reached = max(chains)
    if reached < (_OLD_AGE if is_total else oldest):
        return []
    return [*chains[reached], "unknown"] if is_total and "unknown" in groups else chains[reached]


def first_age_lacking(groups: Iterable[str]) -> float:
    """The age at which the longest run of groups from birth breaks off."""
    return max(_chains(list(groups), *EVERY_AGE, {})) + 1


def _chains(
    groups: list[str], youngest: int, oldest: float, sequences: Mapping[str, int]
) -> dict[float, list[str]]:
    """For each age at which a run of groups from `youngest` can end, the best such run."""
    latest = max(sequences.values(), default=0)
    # A run's cost is how outdated its years of age are, then the years that it skips, then its length.
    best: dict[float, tuple[tuple[float, float, int], list[str]]] = {youngest - 1: ((0, 0, 0), [])}
    for (low, high), group in sorted((span_of(group), group) for group in groups if group[0].isdigit()):
        outdated = (latest - sequences.get(group, latest)) * (min(high, _LAST_AGE) - low + 1)
        # Tables leave out the very old ages at which they counted nobody.
        may_skip = (youngest, oldest) == EVERY_AGE and low > _OLD_AGE
        ends = [end for end in best if _OLD_AGE <= end < low] if may_skip else []
        for end in {low - 1, *ends} & set(best) if high <= oldest else ():
            (cost, skipped, length), run = best[end]
            longer = ((cost + outdated, skipped + low - 1 - end, length + 1), [*run, group])
            best[high] = min(best.get(high, longer), longer)
    return {end: run for end, (_, run) in best.items()}


def without_overlaps(groups: Iterable[str]) -> list[str]:
    """From the youngest up, the widest groups that share no age. They may leave gaps."""
    spans = {group: span_of(group) for group in groups if group[0].isdigit()}
    chosen, reached = [], -1.0
    for group in sorted(spans, key=lambda group: (spans[group][0], -spans[group][1])):
        if spans[group][0] > reached:
            chosen.append(group)
            reached = spans[group][1]
    return chosen


def upper_ages(groups: Iterable[str], oldest: int) -> list[int]:
    """The ages, up to `oldest`, at which any of the groups ends."""
    ends = {span_of(group)[1] for group in groups if group[0].isdigit()}
    return sorted(int(end) for end in ends if end <= oldest)
