"""Turn the bytes of a text file into UTF-8."""

import codecs
import re
from typing import NamedTuple

from .errors import FileError

# In order of preference where the text does not tell them apart.
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1254", "cp1257", "cp1253", "cp1255", "cp1256")
OTHER_PAGES = ("iso8859_2", "cp850", "cp852", "mac_roman")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 2**20
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")


class Decoded(NamedTuple):
    """UTF-8 without a mark, the encoding it had, and whether that was a guess."""

    data: bytes
    encoding: str
    guessed: bool = False


def to_utf8(data: bytes, fallback: str = "") -> Decoded:
    """Decode by the byte-order mark, else as UTF-8, else by `fallback` or the likeliest code page.

    UTF-8 comes before `fallback` because publishers switch between the two from day to day, and
    text in a code page is almost never valid UTF-8.
    """
    if wide := _wide_encoding(data[:4096]):
        return Decoded(_recode(data, wide), wide)
    if b"\0" in data:
        raise FileError("It holds zero bytes: it is not text, or is still being copied.")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        if not data.isascii():
            data.decode()
    except UnicodeDecodeError:
        encoding = fallback or _code_page(data)
        return Decoded(_recode(data, encoding), encoding, guessed=not fallback)
    return Decoded(data, "utf-8")


def _wide_encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise FileError(
            f"Line {line} is not {encoding} text. The file is cut short, or `encoding` in "
            "dataset.toml must name another."
        ) from None


def _code_page(data: bytes) -> str:
    """The code page under which the words with accents look most like one language."""
    words = (word for word in _WORD.findall(data[:_SAMPLE]) if not word.isascii())
    sample = list(dict.fromkeys(words))[:500]
    return min(CODE_PAGES + OTHER_PAGES, key=lambda page: _oddness(sample, page))


# The accented letters that go together in one language.
_ALPHABETS = tuple(
    frozenset(letters)
    for letters in (
        "àâæçéèêëîïôœùûü",
        "äöüßéåæø",
        "áéíóúüñàèòïç",
        "àèéìòù",
        "áâãàçéêíóôõú",
        "áðéíóúýþæö",
        "ąćęłńóśźż",
        "áčďéěíňóřšťúůýžäľĺôŕ",
        "áéíóöőúüű",
        "ăâîşţ",
        "čćđšž",
        "çğıöşüi̇",
        "āčēģīķļņšūžąęėįų",
        "äöõüšž",
    )
)


def _oddness(words: list[bytes], page: str) -> float:
    try:
        decoded = [word.decode(page) for word in words]
    except UnicodeDecodeError:
        return float("inf")
    latin: list[str] = []
    odd = 0
    for word in decoded:
        marked = [letter for letter in word if not letter.isascii() and letter not in "’–—„“”\xa0"]
        odd += not (word.islower() or word.isupper() or word.istitle())
        if any(letter > "\u036f" and letter.isalpha() for letter in marked):
            odd += len(marked) * (len(marked) < len(word))
        else:
            latin += "".join(marked).lower()
            odd += len(marked) * (len(word) > 2 and len(marked) == len(word))
    return odd + min(sum(letter not in alphabet for letter in latin) for alphabet in _ALPHABETS)
