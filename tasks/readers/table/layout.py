"""How a reader says which columns it wants, and what they hold."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from ...common.text import fold

FieldType = Literal[
    "text", "code", "number", "count", "integer", "year", "percent", "share", "boolean",
    "country", "area", "indicator", "period", "raw",
]  # fmt: skip

NUMERIC_TYPES = ("number", "count", "integer", "percent", "share")

# Headers that mean the same in every layout, in order of preference.
_COMMON_ALIASES = {
    "country": "iso3, iso3 code, country code, country iso3, code pays, code iso3, iso code, pays, "
    "country name, nom du pays, nom pays, iso",
    "area": "area name, zone, aire, unité administrative, district, district name, district sanitaire, "
    "health district, zone de santé, lga, woreda, county, comté, département, région, region name, province, "
    "state",
    "parent": "parent area, parent name, zone parente, zone mère, région, region name, province, state",
    "year": "année, an, annees, years, yr, calendar year",
    "period": "période, month, mois, date",
    "indicator": "indicateur",
    "value": "valeur",
    "method": "méthode",
    "sex": "sexe, gender",
    "se": "standard error, erreur type, erreur standard",
    "coverage": "couverture",
    "women": "femmes",
    "data_type": "type de données, type de donnée",
    "facility_type": "type d'établissement, type de structure, type de formation sanitaire",
    "expected_reports": "rapports attendus, reports expected",
    "received_reports": "rapports reçus, reports received, actual reports",
    "reporting_rate": "taux de complétude, complétude, taux de rapportage",
    "tfr": "isf, indice synthétique de fécondité, total fertility rate",
    "cbr": "tbn, taux brut de natalité, crude birth rate",
}


@dataclass(frozen=True, eq=False)
class Field:
    """One column that a reader wants.

    `required`: the file must have the column. `blank`: its cells may be empty, as an optional column's may.
    `choices` maps each code to its other spellings; anything else is a fault, or a slug with `open_choices`.
    `parse` gives the code for a cell's text, or None, where a list cannot. `marks` may stand in place of a
    number, and go to the column `<name>_mark`. With `keeps_totals`, a row called Total here is not dropped.
    With `flags_percent`, the column `<name>_is_percent` tells which cells had a per cent sign.
    With `allows_brackets`, (45.3) is 45.3. With `keeps_text`, the column `<name>_text` has the cells as typed.
    """

    name: str
    type: FieldType = "text"
    aliases: tuple[str, ...] = ()
    required: bool = True
    blank: bool = False
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    open_choices: bool = False
    marks: tuple[str, ...] = ()
    description: str = ""
    example: str = ""
    parse: Callable[[str], str | None] | None = None
    keeps_totals: bool = False
    flags_percent: bool = False
    allows_brackets: bool = False
    keeps_text: bool = False

    def but(self, **changes: Any) -> "Field":
        return replace(self, **changes)

    @property
    def headers(self) -> tuple[str, ...]:
        common = _COMMON_ALIASES.get(self.name)
        return (self.name, *self.aliases, *(common.split(", ") if common else ()))

    def choice_for(self, text: str) -> str | None:
        """The code that this field's list or rule gives to a text."""
        return self.parse(text) if self.parse else self._codes.get(fold(text))

    @cached_property
    def _codes(self) -> dict[str, str]:
        listed = reversed(list(self.choices.items()))
        return {fold(spelling): code for code, others in listed for spelling in (code, *others)}

    @property
    def is_numeric(self) -> bool:
        return self.type in NUMERIC_TYPES

    @property
    def is_count(self) -> bool:
        return self.type in ("count", "integer")

    @property
    def may_be_blank(self) -> bool:
        return self.blank or not self.required or self.type in ("area", "raw")


@dataclass(frozen=True, eq=False)
class Layout:
    """The columns of one kind of table.

    `across` names fields whose values may run across the columns (years, say), then the field that the cells
    under them hold unless the header, a column or the sheet's name says otherwise; that may be
    empty, for no default. `one_of` lists groups of optional fields, of
    each of which the file needs one. A file with a header in `without` is not recognised as this layout.
    `only_where` keeps the rows whose cell in a field is one of some words, before any other cell is parsed.
    `only_with` does the same for the rows whose cell in a field is not empty.
    """

    kind: str
    description: str
    fields: tuple[Field, ...]
    across: tuple[str, ...] = ()
    one_of: tuple[tuple[str, ...], ...] = ()
    without: tuple[str, ...] = ()
    keeps_other_columns: bool = False
    only_where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    only_with: tuple[str, ...] = ()

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(field.name for field in self.fields)

    def __getitem__(self, name: str) -> Field:
        return self.fields[self.names.index(name)]


COUNTRY_FIELD = Field(
    "country", "country", description="ISO3 code or name; --country stands in for it.", example="KEN"
)
AREA_FIELD = Field(
    "area",
    "area",
    required=False,
    description="Name or code of the area; empty for the nation.",
    example="Kisumu",
)
PARENT_FIELD = Field(
    "parent", "area", required=False, description="The area above it; needed where two areas share a name."
)
YEAR_FIELD = Field("year", "year", description="Calendar year; --year stands in for it.", example="2024")
