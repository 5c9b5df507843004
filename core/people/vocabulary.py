"""What a layer's words and codes mean: uses of buildings, kinds of site and classes of road."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any

from ..errors import InputError
from ..geodata.features import text_of
from ..geodata.file_facts import meaning_and_code
from ..study.parameters import plain, suggestion
from ..text import tr


class Vocabulary:
    """Finds the row of an assumption's table that a value stands for.

    The user's own values come first, then the table's names and tags, then a schema's words.
    """

    def __init__(
        self,
        tags: Mapping[str, str],
        own: Mapping[str, str],
        title: str,
        words: Mapping[str, Sequence[str]] | None = None,
        code_prefix: str = "",
    ) -> None:
        """`tags` has each row's name, and the other words for it with spaces between. `title` is the layer's."""
        self._names, self._title, self._prefix = list(tags), title, plain(code_prefix)
        pairs = [(_word(word), name) for name, own_words in (words or {}).items() if name in tags for word in own_words]
        self._patterns = sorted(
            (pair for pair in pairs if re.search("[*?]", pair[0])), key=lambda pair: pair[0].count("?")
        )
        self._known = dict(pairs) | {_word(tag): name for name, text in tags.items() for tag in text.split()}
        self._known |= {_word(name): name for name in tags}
        self._exact = {value.strip(): self.name_of(name) for value, name in own.items()}
        self._own = {_code(value): name for value, name in self._exact.items()}

    def name_of(self, typed: str) -> str:
        """The row that the user means by a name or a tag. Raises InputError."""
        if _word(typed) not in self._known:
            problem = tr("{layer}: '{name}' is not a class.").format(layer=self._title, name=typed)
            raise InputError(problem + suggestion(typed, self._names))
        return self._known[_word(typed)]

    def names_for(self, value: Any) -> list[str | None]:
        """The row for each item of a value such as "cafe;pub", with None for an item that is not known."""
        if value is None:
            return []
        texts = [text_of(value), *map(text_of, meaning_and_code(value))]
        whole = next(filter(None, (look(text) for look in (self._users, self._ours) for text in texts)), None)
        items = [item.strip() for item in re.split("[;,]", texts[0].split("=")[-1]) if item.strip()]
        return [whole] if whole or not items else [self._users(item) or self._ours(item) for item in items]

    def is_users(self, value: Any) -> bool:
        return value is not None and self._users(text_of(value)) is not None

    def _users(self, text: str) -> str | None:
        return self._exact.get(text) or self._own.get(_code(text))

    def _ours(self, text: str) -> str | None:
        word = _word(re.sub(r"[*?]", "", text)).removeprefix(self._prefix)
        return self._known.get(word) or next((name for like, name in self._patterns if fnmatchcase(word, like)), None)


def _word(text: str) -> str:
    """A word in the form used for matching: without case or punctuation, but for wildcards.

    Umlauts are spelt out, as some German layers spell them.
    """
    spelt = unicodedata.normalize("NFKC", text).casefold().replace("ä", "ae").replace("ö", "oe").replace("ü", "ue")
    return re.sub(r"[^\w*?]|_", "", spelt)


def _code(text: str) -> str:
    """A code in the form used for matching: without case, or marks between words.

    Other marks stay, since 1.1 is not 11 and A+ is not A-.

    >>> _code("A-Road") == _code("a road"), _code("1.1") == _code("11"), _code("A+") == _code("A-")
    (True, False, False)
    """
    folded = unicodedata.normalize("NFKC", text).casefold().strip()
    return re.sub(r"(?<=[^\W\d])[ _.-]+(?=\w)|(?<=\w)[ _-]+(?=[^\W\d])", "", folded)
