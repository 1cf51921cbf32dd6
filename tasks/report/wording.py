"""The words of the pages and the workbook, in the reader's language."""

from pathlib import Path

from ..common.wording.language import Language

PAGE_WORDS = Path(__file__).with_name("words.toml")


class Words(Language):
    """Call it with a key of words.toml, such as `words("summary.targets", year=2027)`."""

    def __init__(self, language: str) -> None:
        super().__init__(language, PAGE_WORDS)

    def column_of(self, name: str) -> str:
        """The release's column that holds these sentences in this language."""
        return f"{name}_fr" if self.is_french else name

    def column(self, name: str) -> str:
        """The same for a select list, under the English column's name."""
        return f"{self.column_of(name)} as {name}" if self.is_french else name

    def counted(self, key: str, count: int, **values: object) -> str:
        """The entry `key` or `key_one`, as the count asks."""
        is_one = count == 1 or (self.is_french and count == 0)
        return self(f"{key}_one" if is_one else key, count=self.number(count), **values)
