"""Lines of CSV, made a column at a time. They are UTF-8, with commas and decimal points."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from eoprofile.basics.types import Floats

# A spreadsheet takes these starts for a formula, unless a number or nothing follows the sign.
_FORMULA = r"[^\S\n]*(?:[=@＝＠]|[-+－＋](?![\d.,]*(?:[eE][-+]?\d+)?[%°]? *{end}))"
_FORMULA_CELL = re.compile(r"\s*" + _FORMULA.format(end=r"\Z"))
_FORMULA_LINE = re.compile(r"\n" + _FORMULA.format(end=r"\n"))
_SIGNS = "=@-+＝＠－＋"


def _words(form: str) -> NDArray[np.uint32]:
    """The numbers below 1,000 in four bytes each. Zero bytes pad them, and are dropped later."""
    return np.array([form.format(number) for number in range(1000)], "S4").view(np.uint32)


_INNER, _POINTED = _words("{:03}"), _words(".{:03}")
# A group of the whole part: in mid-number, at its start, at a negative one's start, or before it.
_GROUPS = np.concatenate([_INNER, _words("{}"), _words("-{}"), _words("")])
_COMMA, _NEWLINE = _words(",")[0], _words("\n")[0]


def text(cell: str) -> str:
    """A cell that a spreadsheet shows as it is, and never runs."""
    if _FORMULA_CELL.match(cell):
        cell = "'" + cell
    if '"' in cell or "," in cell or "\n" in cell:
        return '"' + cell.replace('"', '""') + '"'
    return cell


def lines(rows: Sequence[Sequence[str]]) -> list[bytes]:
    """Each row's cells as `text`, with commas between them."""
    columns = map(_column, zip(*rows, strict=True))
    return list(map(str.encode, map(",".join, zip(*columns, strict=True))))


def figures(columns: Iterable[tuple[Floats, int]]) -> list[bytes]:
    """Each row's numbers, with a comma before each. One that is not finite leaves its cell empty.

    Args:
        columns: The values, and how many decimals to write: 0, 3 or 6.
    """
    words = [word for values, decimals in columns for word in _figure(values, decimals)]
    words.append(np.full_like(words[0], _NEWLINE))
    return np.array(words).T.tobytes().translate(None, b"\0").split(b"\n")[:-1]


def _column(cells: Sequence[str]) -> Iterable[str]:
    """Most columns need no change, which one look at the whole column shows."""
    whole = "\n".join(["", *cells, ""])
    plain = '"' not in whole and "," not in whole and whole.count("\n") == len(cells) + 1
    if plain and not (any(sign in whole for sign in _SIGNS) and _FORMULA_LINE.search(whole)):
        return cells
    return map(text, cells)


def _figure(values: Floats, decimals: int) -> list[NDArray[np.uint32]]:
    """The words that spell a column. Python's own formatting would outlast the routing."""
    known = np.isfinite(values)
    scaled = np.rint(np.where(known, values, 0) * 10**decimals).astype(np.int64)
    rest, words = np.abs(scaled), []
    for table in [_INNER] * (decimals // 3 - 1) + [_POINTED] * (decimals > 0):
        higher = rest // 1000
        words.append(table[rest - higher * 1000] * known)
        rest = higher
    start, alive = np.where(scaled < 0, 2000, 1000), known
    while alive.any():
        higher = rest // 1000
        words.append(_GROUPS[np.where(alive, rest - higher * 1000 + start * (higher == 0), -1)])
        rest, alive = higher, higher > 0
    return [np.full(len(values), _COMMA), *reversed(words)]
