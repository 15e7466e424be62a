"""Guesses the code page of text that is not Unicode."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise

# The likeliest first, which settles a tie.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "cp1254", "cp1257", "cp1253"),
    *("cp932", "cp949", "gb18030", "cp950", "cp1255", "cp1256", "cp874"),
)
# Where a code page has a core of everyday characters, the encoding that holds only those.
_CORES = {"cp932": "iso2022_jp", "cp949": "iso2022_kr", "gb18030": "gb2312"}
_SAMPLE_CELLS = 200
_LONGEST_CELL = 200
_USUAL_SIGNS = "€£§°½¼¾×®©™²³–—‘’“”„«»…•\xa0"  # noqa: RUF001
_RARE_LETTERS = "ðþÿŸƒ"
_EAST_ASIAN = frozenset({"CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "HANGUL"})
# Letters that follow other rules of script or case.
_AS_ASCII = str.maketrans("µºªß", "uoa-")
_CHAOS_TIE = 0.05


def guess_code_page(content: bytes, words: Iterable[str]) -> str:
    """`words` are likely to occur in the text."""
    known = [word for word in words if not word.isascii()]
    # Only the cells beyond ASCII tell code pages apart.
    lines = (line for line in content.splitlines() if not line.isascii())
    cells = (cell for line in lines for cell in re.split(rb'[,;\t"]', line) if not cell.isascii())
    telling = list(dict.fromkeys(cells))
    sample = b" ".join(cell[:_LONGEST_CELL] for cell in telling[:_SAMPLE_CELLS])
    doubts = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            hits = sum(map(b" ".join(telling).decode(page).__contains__, known))
            doubts[page] = (-hits, _oddity(sample.decode(page, "ignore"), page))
    pages = [page for page, doubt in doubts.items() if doubt == min(doubts.values())]
    return pages[0] if len(pages) == 1 or pages[0] == "cp1252" else _least_chaotic(sample, pages)


def _oddity(text: str, page: str) -> int:
    """How garbled the text looks. Statistics alone fail on the few letters that an export has."""
    text = text.translate(_AS_ASCII)
    oddity = 0
    for before, letter, after in zip(f" {text}", text, f"{text[1:]} ", strict=False):
        if letter.isascii():
            continue
        if unicodedata.category(letter)[0] not in "LM":
            splits_word = before.isalpha() and after.isalpha() and letter not in "’\xa0"  # noqa: RUF001
            oddity += 2 * (letter not in _USUAL_SIGNS or splits_word)
        elif page in _CORES:
            is_korean_idiom = page != "cp949" or _script(letter) == "HANGUL"
            oddity += not (letter.encode(_CORES[page], "ignore") and is_korean_idiom)
        else:
            oddity += letter in _RARE_LETTERS
    for word in re.findall(r"[^\W\d_]+", text):
        foreign = sum(not letter.isascii() for letter in word)
        scripts = set(map(_script, word))
        if foreign and len(scripts) > 1 and not scripts <= _EAST_ASIAN:
            oddity += 2 * foreign
        elif scripts == {"LATIN"} and foreign == len(word) > 1:
            oddity += foreign
        pairs = (pair for pair in pairwise(word) if not "".join(pair).isascii())
        oddity += 2 * sum(left.islower() and right.isupper() for left, right in pairs)
        oddity += bool(foreign) and word[:2].isupper() and not word[2:].isupper() and len(word) > 2
    return oddity


def _script(letter: str) -> str:
    return unicodedata.name(letter, "").partition(" ")[0]


def _least_chaotic(sample: bytes, pages: list[str]) -> str:
    from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

    matches = {
        page: from_bytes(sample, cp_isolation=[page], threshold=1.0).best() for page in pages
    }
    chaos = {page: match.chaos if match else 1.0 for page, match in matches.items()}
    return next(page for page in pages if chaos[page] <= min(chaos.values()) + _CHAOS_TIE)
