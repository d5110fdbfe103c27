"""Users' text and numbers, made fit for a message."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from unicodedata import combining, normalize

_LINE_BREAKS = re.compile("\r\n|[\t\n\r\u2028\u2029]")
# Controls, marks that reorder the text after them, and code points that UTF-8 or XML cannot hold.
_UNSAFE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)
_LONGEST_QUOTE = 80


def printable(text: str) -> str:
    """One harmless line: tabs and line breaks become spaces, other controls their escapes."""
    return _escaped(_LINE_BREAKS.sub(" ", text))


def quoted(text: str) -> str:
    """A name in double quotes, shortened if it is long, with every control character shown."""
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - 3] + "..."
    return f'"{_escaped(text)}"'


def quoted_list(names: Sequence[str], most: int = 12) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more


def figure(number: float) -> str:
    """A number with thousands separators and no trailing zeros."""
    return f"{number:,}" if isinstance(number, int) else f"{number:z,.15g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def closest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` is probably a misspelling of, ignoring case, accents and spaces."""
    by_skeleton = {_skeleton(choice): choice for choice in choices}
    matches = get_close_matches(_skeleton(word), by_skeleton, n=1, cutoff=0.7)
    return by_skeleton[matches[0]] if matches else None


def _skeleton(word: str) -> str:
    letters = normalize("NFKD", word[:_LONGEST_QUOTE].casefold())
    return "".join(c for c in letters if not (combining(c) or c.isspace() or c in "_-"))


def _escaped(text: str) -> str:
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode("ascii"), text)
