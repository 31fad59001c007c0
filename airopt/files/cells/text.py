"""How text is tidied when it is read, and spelt so that it reads back the same."""

import json
import re
import unicodedata
from functools import lru_cache

from airopt.documents import phrases

NONE = "(none)"
FORMULA_STARTS = "=+-@\uff1d\uff0b\uff0d\uff20"
ERROR_VALUE = re.compile(
    r"#(N/A|(NULL|DIV/0|VALUE|REF|NUM|SPILL|CALC|WERT|BEZUG|VALEUR)!|NAME\?|NV|#{2,})"
)
TOTAL = re.compile(
    r"((grand |sub-?)?totals?|sum|summe|gesamt(ergebnis)?|total général|جمع|合计):?", re.IGNORECASE
)

_INVISIBLE = "\x00\ufeff\u200b\u200e\u200f\u061c\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2069"
_BLANK = " \t\r\n\x0b\x0c\x1a\xa0\u2007\u2009\u202f\u3000" + _INVISIBLE
_NO_BREAK_SPACES = str.maketrans("\xa0\u2007\u202f", "   ")
_GUARDED = re.compile(f"'[{re.escape(FORMULA_STARTS)}0-9]")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_SEPARATORS = ",;|\n\u060c\u061b\uff0c\u3001"
_ITEM = re.compile(rf'\s*("(?:[^"\\]|\\.)*+"\s*(?=[{_SEPARATORS}]|$)|[^{_SEPARATORS}]+)')
# A list as a program prints it: ["A1", "A2"] or ['A1', 'A2'].
_PRINTED_ITEM = re.compile(r""""(?:[^"\\]|\\.)*+"|'[^'\\]*+'|\d++""")
_PRINTED_LIST = re.compile(rf"\[\s*+(?:(?:{_PRINTED_ITEM.pattern})\s*+,?\s*+)*+\]")
# A spreadsheet that splits at another mark than ours would find a formula after this one.
_HIDDEN_FORMULA = re.compile(f';(?=[ "]*[{re.escape(FORMULA_STARTS)}])')
_WORKBOOK_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_ARABIC_LETTERS = str.maketrans("يك", "یک")
_ARABIC_MARKS = {0x66B: ".", 0x66C: "'", 0x60C: ",", 0x2212: "-", 0x2019: "'"}
_DIGITS = {zero + digit: str(digit) for zero in (0x660, 0x6F0, 0x966) for digit in range(10)}
_FIGURES = _ARABIC_MARKS | _DIGITS | dict.fromkeys(map(ord, _INVISIBLE), "")


def tidy(text: str) -> str:
    """A cell without padding, and without the marks that keep a spreadsheet from evaluating it."""
    text = text.strip(_BLANK)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_NO_BREAK_SPACES)
    if text.startswith(("'", "=")):
        if _GUARDED.match(text):
            return text[1:]
        if kept := _KEPT_AS_TEXT.fullmatch(text):
            return kept[1].strip(_BLANK)
    return text


@lru_cache(maxsize=4096)
def _folded(name: str) -> str:
    plain = unicodedata.normalize("NFKC", name).casefold().translate(_ARABIC_LETTERS)
    return "".join(filter(str.isalnum, plain)) or plain


def fold(name: str) -> str:
    """What two spellings of one header have in common: letters and digits, in one case."""
    return _folded(name[:300])


def figures(text: str) -> str:
    """A number, a date or a time, with the digits and marks of any script made ASCII."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_FIGURES)


def unquote(text: str) -> str:
    if len(text) > 1 and text[0] == text[-1] == '"':
        try:
            return str(json.loads(text))
        except ValueError:
            pass
    return text


def quote(text: str) -> str:
    """In double quotes, with a backslash escape for all that a cell would not keep."""
    return as_json(text)


def as_json(value: object) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    only_ascii = not text.isprintable() or not unicodedata.is_normalized("NFC", text)
    quoted = json.dumps(value, ensure_ascii=only_ascii).replace("\x7f", "\\u007f")
    return _WORKBOOK_ESCAPE.sub(r"\\u005f", quoted.replace(";", "\\u003b"))


def spell(text: str) -> str:
    """The text itself where it would read back unchanged, and else in quotes."""
    special = (
        not text.isprintable()
        or text.startswith(('"', "```"))
        or text.casefold() in ("", NONE)
        or tidy(text) != text
        or ERROR_VALUE.fullmatch(text)
        or TOTAL.fullmatch(text)
        or _HIDDEN_FORMULA.search(text)
        or _WORKBOOK_ESCAPE.search(text)
    )
    return quote(text) if special else text


def split_list(text: str) -> list[str]:
    """The items of a cell, each still in its quotes if it has any."""
    if text.casefold() == NONE:
        return []
    if _PRINTED_LIST.fullmatch(text):
        items = _PRINTED_ITEM.findall(text)
        return [quote(each[1:-1]) if each[0] == "'" else each for each in items]
    lines = re.sub(r"\s+", lambda gap: "\n" if "\n" in gap[0] else gap[0], text)
    return [item for found in _ITEM.findall(lines) if (item := found.strip(_BLANK))]


def join_list(items: list[str]) -> str:
    marks = set(_SEPARATORS + "[")
    spelt = (quote(each) if set(each) & marks else spell(each) for each in items)
    return ", ".join(spelt) or NONE


def listed(names: list[str], most: int = 8) -> str:
    return phrases.listed((f"{name!r:.60}" for name in names), most)
