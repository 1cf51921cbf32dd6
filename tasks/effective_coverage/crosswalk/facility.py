"""The facility survey's side of the draft: its design, types and services."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from ....schemas.conditions import columns_used
from ....schemas.settings.effective_coverage import FacilitySurveySettings
from ...common.text import plain_words
from ..facilities import FacilityFiles
from ..facility_design import as_codes
from ..spa import LAYOUTS
from .toml_lines import any_of, column, comment, commented_out, is_one_of, setting, table
from .tracers import SERVICES
from .vocabulary import place_of

# What a column's name or label says, in a file that is no SPA's.
DESIGN_WORDS = {
    "weight": r"\b(weight|wt|poids|ponderation)\b",
    "area": r"\b(region|province|departement|state|county)\b",
    "stratum": r"^(stratum|strata|strate)$",
    "type": r"\b(facility type|factype|type of facility|type d etablissement)\b|^type$",
    "authority": r"\b(authority|ownership|mga|autorite)\b",
}
OFFERS_ANC = r"\b(offers?|offered|provides?) (anc|antenatal)\b|\b(anc|antenatal care) (offered|services?)$"
ANC_ITEM_WORDS = {
    "guidelines": r"\bguidelines?\b",
    "training": r"\btrain(ing|ed)\b",
    "bp_apparatus": r"\b(bp|blood pressure)\b",
    "haemoglobin": r"\bha?emoglobin\b",
    "urine_protein": r"\burine (dipstick )?protein\b",
    "iron_folic": r"\biron\b",
    "tetanus_toxoid": r"\btetanus\b",
}
TIE_ORDER = ("gov_hospital", "private", "gov_health_center", "gov_health_post")
MOST_TYPES = 40


@dataclass(frozen=True)
class FacilityDraft:
    """`given` is what the settings already say, which is never drafted again."""

    files: FacilityFiles
    given: FacilitySurveySettings
    labels: Mapping[tuple[str, str], str]  # by column and code; the code "" has the column's own

    def design_lines(self) -> list[str]:
        """An SPA needs none."""
        if self.files.settings.weight:
            return []
        weight, area, stratum = (self._find(DESIGN_WORDS[role]) for role in ("weight", "area", "stratum"))
        lines = [
            setting("weight", column(weight)) if weight else comment('weight = "COLUMN"  or "1" for a census')
        ]
        if not self.given.area:
            lines.append(setting("area", column(area)) if area else comment('area = "COLUMN"'))
        if not self.given.strata:
            lines.append(setting("strata", [column(stratum)]) if stratum else comment('strata = ["COLUMN"]'))
        return table(self.files.section, lines)

    def types(self) -> dict[str, tuple[str, str]]:
        """Each type's condition, and the labels that it takes in. All that is not government is one type."""
        layout, records = LAYOUTS.get(self.files.layout), self.files.facilities
        kind = layout.facility_type if layout else self._find(DESIGN_WORDS["type"])
        authority = layout.authority if layout else self._find(DESIGN_WORDS["authority"])
        if kind is None or kind not in records or records[kind].nunique() > MOST_TYPES:
            return {}
        owners = self._codes(authority) if authority and authority in records else {}
        private = [code for code, label in owners.items() if place_of(label).sector == "private"]
        public = [code for code in owners if code not in private]
        is_public = ~as_codes(records[authority]).isin(private) if authority and private else slice(None)
        kinds = defaultdict(dict)
        for code, label in self._codes(kind, records[is_public]).items():
            kinds[_type_name(label)][code] = label

        of_public = f"{self._is(authority, public)} and " if authority and private and public else ""
        types = {
            name: (of_public + self._is(kind, list(codes)), ", ".join(codes.values()))
            for name, codes in kinds.items()
        }
        if authority and private:
            by_type = [types["private"][0]] if "private" in types else []
            types["private"] = (
                any_of([self._is(authority, private), *by_type]),
                ", ".join(owners[c] for c in private),
            )
        return dict(sorted(types.items(), key=lambda entry: (*TIE_ORDER, entry[0]).index(entry[0])))

    def type_lines(self) -> list[str]:
        if self.given.types:
            return []
        name = f"{self.files.section}.types"
        if types := self.types():
            lines = [setting(kind, condition, labels) for kind, (condition, labels) in types.items()]
            return table(
                name, [comment("A tie between a respondent's sources goes to the earlier type."), *lines]
            )
        return commented_out(
            table(name, [comment("No column of facility types was found."), 'hospital = "CONDITION"'])
        )

    def services(self) -> dict[str, list[str]]:
        """The lines of each service that the settings lack, and whose items were found."""
        drafts = {name: self._service(name) for name in SERVICES if name not in self.given.services}
        return {name: lines for name, lines in drafts.items() if lines}

    def service_lines(self) -> list[str]:
        lines = [line for lines in self.services().values() for line in lines]
        if lines or self.given.services:
            return lines
        section = f"{self.files.section}.services.anc"
        example = table(section, ['offered = "CONDITION"']) + table(
            f"{section}.items", ['guidelines = "CONDITION"']
        )
        return ["", comment("No usual item of readiness was found. Name yours:"), *commented_out(example[1:])]

    def _service(self, name: str) -> list[str]:
        usual, files = SERVICES[name], self.files
        offered = usual.offered if _answers(usual.offered, files.facilities) else None
        provider_items = dict(_answerable(usual.provider_items, files.providers))
        items = dict(_answerable(usual.items, files.facilities))
        if name == "anc" and not items:
            offered = self._yes(OFFERS_ANC)
            items = {item: yes for item, words in ANC_ITEM_WORDS.items() if (yes := self._yes(words))}
        items = {item: condition for item, condition in items.items() if item not in provider_items}
        if not items:
            return []
        domains = [[item for item in domain if item in items | provider_items] for domain in usual.domains]
        section = f"{files.section}.services.{name}"
        lines = table(section, [setting("offered", offered) if offered else comment('offered = "CONDITION"')])
        lines += table(
            f"{section}.items", (setting(k, text, self._labels_of(text)) for k, text in items.items())
        )
        if provider_items:
            lines += table(f"{section}.provider_items", (setting(*item) for item in provider_items.items()))
        return lines + table(f"{section}.measures.score", [setting("domains", list(filter(None, domains)))])

    def _matching(self, words: str) -> list[str]:
        """Columns by their name, then by their label."""
        names = [str(name) for name in self.files.facilities.columns]
        by_label = [name for name in names if re.search(words, plain_words(self.labels.get((name, ""), "")))]
        return [name for name in names if re.search(words, plain_words(name))] + by_label

    def _find(self, words: str) -> str | None:
        return next(iter(self._matching(words)), None)

    def _yes(self, words: str) -> str | None:
        """The condition that a yes-or-no column with these words says yes."""
        for name in self._matching(words):
            codes = self._codes(name)
            yes = [
                code
                for code, label in codes.items()
                if re.match(r"(1$|yes|oui|true|observed)", plain_words(label))
            ]
            if yes and len(codes) <= 5:
                return self._is(name, yes[:1])
        return None

    def _codes(self, name: str, records: pd.DataFrame | None = None) -> dict[str, str]:
        """The values that occur, with their labels."""
        values = (self.files.facilities if records is None else records)[name].dropna().drop_duplicates()
        return {code: self.labels.get((name, code), code) for code in as_codes(values.sort_values()) if code}

    def _is(self, name: str, codes: list[str]) -> str:
        return is_one_of(name, codes, not pd.api.types.is_numeric_dtype(self.files.facilities[name]))

    def _labels_of(self, condition: str) -> str:
        return "; ".join(
            filter(None, (self.labels.get((name, "")) for name in sorted(columns_used(condition))))
        )


def _type_name(label: str) -> str:
    place = place_of(label)
    if place.sector == "private":
        return "private"
    return f"gov_{place.level}" if place.level else f"type_{plain_words(label).replace(' ', '_')}"


def _answers(condition: str, records: pd.DataFrame | None) -> bool:
    columns = sorted(columns_used(condition))
    return records is not None and set(columns) <= set(records) and bool(records[columns].notna().any().all())


def _answerable(
    items: Mapping[str, tuple[str, ...]], records: pd.DataFrame | None
) -> Iterator[tuple[str, str]]:
    for item, conditions in items.items():
        if usable := [condition for condition in conditions if _answers(condition, records)]:
            yield item, any_of(usable)
