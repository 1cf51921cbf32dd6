"""The care that the demo's mothers and children report, and the true effective coverage behind it."""

import numpy as np
import pandas as pd

from .facilities import true_availability
from .geography import REGION_OF
from .households import FERTILITY_BY_WEALTH
from .truth import Truth, at

# Where the users of a service go, from the poorest quintile to the richest; columns are facilities.TYPES.
SOURCE_SHARES = np.linspace([0.10, 0.45, 0.42, 0.03], [0.38, 0.30, 0.04, 0.28], 5)
ANC_SOURCES = ("m57e", "m57f", "m57g", "m57m")
DELIVERY_PLACES = np.array([21, 22, 23, 31])
HOME = 11
ILLNESSES = {"diarrhoea": 0.14, "fever": 0.18, "ari": 0.06}
CARE_SEEKING = 0.62
CHILD_SOURCES = ("a", "b", "c", "j")


def by_wealth(coverage: np.ndarray, quintile: np.ndarray) -> np.ndarray:
    """Coverage in a quintile (1 to 5), on a gradient whose mean over the five is `coverage`."""
    return coverage + 0.3 * (quintile - 3) * coverage * (1 - coverage)


def true_effective_coverage(truth: Truth, indicator: str, items: list[str], year: int) -> float:
    """The national share of births with the service, from a facility that has all these items."""
    ready = np.prod([true_availability(item) for item in items], axis=0)[REGION_OF] @ SOURCE_SHARES.T
    covered = by_wealth(truth.coverage[indicator][:, at(year), None], np.arange(1, 6))
    return float(
        np.average(covered * ready, weights=np.outer(truth.births[:, at(year)], FERTILITY_BY_WEALTH))
    )


def draw_care(truth: Truth, children: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """The maternity and health columns for births of the last five years."""
    quintile = children["v190"].to_numpy()
    place = (children["district"].to_numpy(), at(children["birth_year"].to_numpy()))
    chance = {name: by_wealth(values[place], quintile) for name, values in truth.coverage.items()}
    source = (rng.random((len(children), 1)) > SOURCE_SHARES.cumsum(axis=1)[quintile - 1, :-1]).sum(axis=1)
    antenatal = pd.DataFrame(_antenatal(chance, source, rng), children.index).where(children["bidx"] == 1)
    delivery = pd.DataFrame(_delivery(chance, source, rng), children.index)
    health = pd.DataFrame(_vaccines(chance, rng) | _illness(quintile, source, rng), children.index)
    return pd.concat([children, antenatal, delivery, health.where(children["b5"] == 1)], axis=1)


def _antenatal(
    chance: dict[str, np.ndarray], source: np.ndarray, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    count = len(source)
    draw = rng.random(count)
    attended = draw < chance["anc1"]
    visits = np.select(
        [draw < chance["anc4"], attended], [3 + rng.geometric(0.45, count), rng.integers(1, 4, count)]
    )
    doctor = rng.random(count) < 0.2
    providers = {"m2a": attended & doctor, "m2b": attended & ~doctor, "m2c": np.zeros(count, bool)}
    places = {name: attended & (source == kind) for kind, name in enumerate(ANC_SOURCES)}
    return {"m14": visits} | {name: answer.astype(int) for name, answer in (providers | places).items()}


def _delivery(
    chance: dict[str, np.ndarray], source: np.ndarray, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    draw = rng.random(len(source))
    return {
        "m15": np.where(draw < chance["facility_delivery"], DELIVERY_PLACES[source], HOME),
        "m17": (draw < chance["csection"]).astype(int),
    }


def _vaccines(chance: dict[str, np.ndarray], rng: np.random.Generator) -> dict[str, np.ndarray]:
    """One draw for each child, so that nobody has a later dose without the earlier."""
    draw = rng.random(len(chance["bcg"]))
    doses = {"h2": chance["bcg"], "h3": chance["dtp1"], "h5": (chance["dtp1"] + chance["dtp3"]) / 2}
    doses |= {"h7": chance["dtp3"], "h9": chance["mcv1"], "h9a": chance["mcv2"]}
    return {name: (draw < share).astype(int) for name, share in doses.items()}


def _illness(quintile: np.ndarray, source: np.ndarray, rng: np.random.Generator) -> dict[str, np.ndarray]:
    ill = {name: rng.random(len(source)) < share for name, share in ILLNESSES.items()}
    taken = rng.random(len(source)) < by_wealth(np.array(CARE_SEEKING), quintile)
    columns = {"h11": 2 * ill["diarrhoea"], "h22": 1 * ill["fever"], "h31b": 1 * ill["ari"]}
    columns["h31c"] = np.where(ill["ari"], 1, np.nan)
    for prefix, asked in (("h12", ill["diarrhoea"]), ("h32", ill["fever"] | ill["ari"])):
        columns[f"{prefix}z"] = np.where(asked, taken, np.nan)
        for kind, letter in enumerate(CHILD_SOURCES):
            columns[prefix + letter] = np.where(asked, taken & (source == kind), np.nan)
    return columns
