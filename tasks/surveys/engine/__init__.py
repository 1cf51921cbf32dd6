"""Design-based estimation for stratified cluster samples, in numpy and scipy.

Records are reduced once to weighted totals by cluster and domain. Every estimate is a function of totals,
and every variance (linearised, bootstrap or jackknife) is taken from the cluster totals alone.
"""

from .design import Bools, Design, Floats, Ints, Lonely, Sample
from .linearisation import linearise, linearise_ratios
from .replication import bootstrap_se, jackknife_se, rao_wu, replicate_totals
from .totals import ClusterTotals, Domains, Statistic, divide, ratios, tabulate

__all__ = [
    "Bools",
    "ClusterTotals",
    "Design",
    "Domains",
    "Floats",
    "Ints",
    "Lonely",
    "Sample",
    "Statistic",
    "bootstrap_se",
    "divide",
    "jackknife_se",
    "linearise",
    "linearise_ratios",
    "rao_wu",
    "ratios",
    "replicate_totals",
    "tabulate",
]
