"""Published constants of the family-planning methods: the defaults of `[family_planning]`.

PROCESSES, SURVEY_ERRORS and GLOBAL_PRIORS are posterior means of the 2026 global fit in fpet2 1.2 (Alkema,
Susmann, Mooney and Ray 2025; MIT licence, (c) 2025 fpet2 authors). EMU_LOG_SD is from the same package, and
is Table 1 of Mooney et al. (2025). METHODS holds Track20's 2022 factors and continuation rates (MIT licence,
(c) 2025 Kristin Bietsch).
"""

from typing import Any

PROCESSES: dict[str, Any] = {
    "married": {
        "demand": {"rho": 0.164608, "tau": 0.0284484, "asymptote_min": 0.1},
        "satisfied": {"rho": 0.529647, "tau": 0.0283923, "asymptote_min": 0.1},
        "traditional": {"rho": 0.054558, "tau": 0.1122756},
    },
    "unmarried": {
        "demand": {"rho": 0.115993, "tau": 0.0424435, "asymptote_min": 0.01},
        "satisfied": {"rho": 0.180959, "tau": 0.0581078, "asymptote_min": 0.05},
        "traditional": {"rho": 0.154317, "tau": 0.1321366},
    },
}


def _errors(
    sources: tuple[float, ...], mismatch: float, scale: float, slab: float, rho: float
) -> dict[str, Any]:
    return {
        "source_sd": dict(zip(("mics", "pma", "national", "other"), sources, strict=True)),
        "mismatch_sd": mismatch,
        "outlier_global_scale": scale,
        "outlier_slab_variance": slab,
        "pma_rho": rho,
    }


SURVEY_ERRORS: dict[str, Any] = {
    "married": {
        "modern": _errors((0.17100, 0.09351, 0.01317, 0.04108), 0.13113, 0.06480, 0.59203, 0.67923),
        "unmet": _errors((0.15645, 0.27140, 0.08469, 0.06707), 0.13149, 0.09486, 1.49623, 0.94801),
        "traditional": _errors((0.61677, 0.27157, 0.13540, 0.10517), 0.22431, 0.12893, 1.44198, 0.80732),
    },
    "unmarried": {
        "modern": _errors((0.17696, 0.11837, 0.05048, 0.11735), 0.06385, 0.15990, 1.03028, 0.74761),
        "unmet": _errors((0.20844, 0.10137, 0.22035, 0.23847), 0.38225, 0.37958, 0.30501, 0.59505),
        "traditional": _errors((0.49618, 0.43914, 0.23314, 0.19397), 0.23361, 0.22186, 2.04850, 0.70344),
    },
}

# The intercept, and the SD at each level of the hierarchy from the widest region down to the country.
GLOBAL_PRIORS: dict[str, Any] = {
    "married": {
        "demand": {
            "level": {"intercept": 0.581942, "sds": [0.417591, 0.181962, 0.266170]},
            "asymptote": {"intercept": 0.705305, "sds": [1.896295, 0.981358]},
            "rate1": {"intercept": -3.373718, "sds": [2.611763, 1.440746, 1.497608]},
            "rate2": {"intercept": -3.236196, "sds": [3.429432, 1.884372, 1.242639]},
            "rate3": {"intercept": -5.468136, "sds": [2.889523, 1.536722, 1.299674]},
            "rate4": {"intercept": -3.478727, "sds": [1.830470, 1.301245, 0.342170]},
        },
        "satisfied": {
            "level": {"intercept": 0.326418, "sds": [0.553003, 0.434112, 0.376572]},
            "asymptote": {"intercept": 1.759876, "sds": [2.582353, 1.591517]},
            "rate1": {"intercept": -5.894666, "sds": [2.408371, 1.391751, 1.403911]},
            "rate2": {"intercept": -3.516050, "sds": [1.641657, 0.889031, 0.512385]},
            "rate3": {"intercept": -3.660268, "sds": [1.831023, 1.298779, 0.827304]},
            "rate4": {"intercept": -2.864129, "sds": [0.883290, 0.576489, 0.178575]},
        },
        "traditional": {
            "level": {"intercept": -0.415866, "sds": [0.508272, 0.337538, 0.466449]},
        },
    },
    "unmarried": {
        "demand": {
            "level": {"intercept": -1.149106, "sds": [1.553594, 0.569230, 0.472117]},
            "asymptote": {"intercept": -0.859392, "sds": [2.888442, 1.943695, 0.680338]},
            "rate1": {"intercept": -5.824352, "sds": [1.985467, 1.189209]},
            "rate2": {"intercept": -5.470493, "sds": [1.805269, 0.981434]},
            "rate3": {"intercept": -3.435219, "sds": [1.444007, 0.346685]},
            "rate4": {"intercept": -5.755592, "sds": [1.821476, 1.287439]},
        },
        "satisfied": {
            "level": {"intercept": 0.355354, "sds": [0.435916, 0.275658]},
            "asymptote": {"intercept": 0.284551, "sds": [3.246467, 1.064046]},
            "rate1": {"intercept": -2.575614, "sds": [2.187304, 1.695477]},
            "rate2": {"intercept": -4.201626, "sds": [1.967289, 1.895590]},
            "rate3": {"intercept": -3.363355, "sds": [1.916175, 0.818925]},
            "rate4": {"intercept": -3.898234, "sds": [1.489401, 0.441056]},
        },
        "traditional": {
            "level": {"intercept": -0.838263, "sds": [0.200779, 0.554264]},
        },
    },
}

EMU_LOG_SD = {"clients": -4.063292, "facilities": -2.767224, "visits": -3.563623, "users": -3.096920}
EMU_LOG_SD_SPREAD = 0.843551

# Share still in use in each year from that of acceptance. Hormonal methods share one curve until they expire.
_HORMONAL = [0.9454675665, 0.842350272, 0.750479451, 0.668628509, 0.5957046295, 0.530734183, 0.47284973]
_COPPER = [0.919894434, 0.7725171055, 0.6487512655, 0.544814091, 0.457528809]
_COPPER += [0.3842276005, 0.3226700615, 0.2709747255, 0.227561558, 0.1875497]

METHODS: dict[str, Any] = {
    "tubal_ligation": {"group": "female_sterilization", "continuation": [1.0] * 10},
    "vasectomy": {"group": "male_sterilization", "continuation": [1.0] * 10},
    "copper_iud": {"group": "iud", "continuation": _COPPER},
    "lng_ius": {"group": "iud", "continuation": [*_HORMONAL, 0.222788413]},
    "implanon": {"group": "implant", "continuation": [*_HORMONAL[:3], 0.3535967455]},
    "jadelle": {"group": "implant", "continuation": [*_HORMONAL[:5], 0.280672866]},
    "sino_implant": {"group": "implant", "continuation": [*_HORMONAL[:4], 0.3150317635]},
    "dmpa": {"group": "injectable", "cyp_commodities": 0.25, "cyp_visits": 0.25},
    "net_en": {"group": "injectable", "cyp_commodities": 0.166666667, "cyp_visits": 0.166666667},
    "lunelle": {"group": "injectable", "cyp_commodities": 0.076923077, "cyp_visits": 0.076923077},
    "sayana_press": {"group": "injectable", "cyp_commodities": 0.25, "cyp_visits": 0.25},
    "other_injectable": {"group": "injectable", "cyp_commodities": 0.25, "cyp_visits": 0.25},
    "coc": {"group": "pill", "cyp_commodities": 0.066666667, "cyp_visits": 0.25},
    "pop": {"group": "pill", "cyp_commodities": 0.083333333, "cyp_visits": 0.25},
    "other_pill": {"group": "pill", "cyp_commodities": 0.066666667, "cyp_visits": 0.25},
    "male_condom": {"group": "male_condom", "cyp_commodities": 0.008333333, "cyp_visits": 0.083333333},
    "female_condom": {"group": "female_condom", "cyp_commodities": 0.008333333, "cyp_visits": 0.083333333},
    "lam": {"group": "other", "cyp_commodities": 0.25, "cyp_visits": 0.25},
    "sdm": {"group": "other", "cyp_commodities": 1.5, "cyp_visits": 1.0},
    "vaginal_barrier": {"group": "other", "cyp_commodities": 1.0, "cyp_visits": 1.0},
    "spermicides": {"group": "other", "cyp_commodities": 0.008333333, "cyp_visits": 0.083333333},
    "ec": {"group": "emergency", "cyp_commodities": 0.05, "cyp_visits": 0.083333333},
}
