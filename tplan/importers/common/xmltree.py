"""Parses XML with no entities, no outside references, and bounded size and depth."""

from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from tplan.errors import InputError
from tplan.formats.json.syntax import MAX_NESTING
from tplan.importers.common.counts import check_count
from tplan.importers.common.options import MAX_CELLS, MAX_XML_ELEMENTS

_PIECE = 1_000_000


class _Pieces:
    """Reads like `io.StringIO`, which would copy the text at four bytes a character."""

    def __init__(self, text: str) -> None:
        self._text, self._at = text, 0

    def read(self, size: int = _PIECE, /) -> str:
        # expat reads an unfinished tag again with each piece, so small pieces are slow.
        start, self._at = self._at, self._at + max(size, _PIECE)
        return self._text[start : self._at]


def parse_xml(text: str, origin: str) -> Element:
    """Return the root element, with namespaces removed from all tags."""
    check_count(origin, text.count('="') + text.count("='"), MAX_CELLS, "attributes")
    depth = elements = 0
    try:
        for event, element in iterparse(_Pieces(text.lstrip()), ("start", "end")):
            if event == "end":
                depth -= 1
                element.tag = element.tag.rpartition("}")[2]
                continue
            depth += 1
            elements += 1
            if depth > MAX_NESTING:
                raise InputError(f"{origin}: nested deeper than the limit of {MAX_NESTING} levels")
            check_count(origin, elements, MAX_XML_ELEMENTS, "elements")
    except DefusedXmlException as error:
        raise InputError(
            f"{origin}: declares XML entities, which can expand without end or read other files. "
            "Remove the <!DOCTYPE> and write their text out."
        ) from error
    except (ParseError, ValueError) as error:
        raise InputError(f"{origin}: not well-formed XML: {error}") from error
    root: Element = element
    return root
