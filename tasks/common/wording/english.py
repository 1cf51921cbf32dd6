"""Text that a program or the terminal reads in English, such as an exception's, and a release in both languages."""

from .sentences import in_words, sentence


class English(str):
    """Made by `english`."""

    said: str


def english(said: str) -> English:
    text = English(in_words(said))
    text.said = said
    return text


def sentence_behind(text: str | Exception) -> str:
    """What `english` was given. Any other text, such as a library's, is quoted as it is."""
    own = text.args[0] if isinstance(text, Exception) and text.args else text
    return own.said if isinstance(own, English) else sentence("quoted.text", text=str(text))
