"""A researcher's own problem for `benchmark`: the energies of a graph, and the trips on it."""

import re
from contextlib import closing
from itertools import islice
from pathlib import Path

import numpy as np

from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Ints
from eoprofile.files.text import TextFile
from eoprofile.readers.dimacs_text import ENERGIES, QUERIES, DimacsFile, Layout

KWH_PER_UNIT = {"mWh": 1e-6, "Wh": 1e-3, "kWh": 1.0, "J": 1 / 3.6e6, "kJ": 1 / 3600}
_PAIR = re.compile(r"(?:q\s+)?([+-]?\d{1,18})[\s,;]+([+-]?\d{1,18})[\s,;]*")
_REMARK = re.compile(r"(c|c\s.*|[#%].*)?")


def read_energies(path: Path) -> tuple[int, Ints]:
    """The number of nodes in a DIMACS graph, and a row of tail, head and energy for each arc."""
    node_count, arcs, lines = _records(path, ENERGIES)
    outside = (arcs[:, :2] < 1) | (arcs[:, :2] > node_count)
    for row, column in np.argwhere(outside)[:1]:
        fault = f"there is no node {arcs[row, column]}; the nodes are 1 to {node_count}"
        raise InputError(f"{path}, line {lines[row]}: {fault}")
    return node_count, arcs


def read_queries(path: Path) -> tuple[Ints, Ints] | None:
    """Rows of two node ids with their lines, from a DIMACS file of queries or from bare pairs.

    None if the file is neither, and so may be a table with a header.
    """
    with closing(TextFile(path, forgiving=True).blocks()) as blocks:
        every = enumerate((line.strip() for block in blocks for line in block), 1)
        lines = ((number, line) for number, line in every if not _REMARK.fullmatch(line))
        try:
            first = list(islice(lines, 1))
        except InputError:
            return None
        if first and re.match(r"p\s", first[0][1]):
            return _records(path, QUERIES)[1:]
        if not (first and _PAIR.fullmatch(first[0][1])):
            return None
        rows = []
        for number, line in (*first, *lines):
            if not (pair := _PAIR.fullmatch(line)):
                raise InputError(f"{path}, line {number}: expected two node ids, not {line[:50]!r}")
            rows.append((int(pair[1]), int(pair[2]), number))
    return np.array(rows)[:, :2], np.array(rows)[:, 2]


def _records(path: Path, layout: Layout) -> tuple[int, Ints, Ints]:
    with closing(DimacsFile(path, layout, lambda _bytes: None)) as file:
        nothing = np.empty((0, len(layout.fields)), np.int64), np.empty(0, np.int64)
        values, lines = zip(nothing, *file.records(), strict=True)
    return file.node_count, np.concatenate(values), np.concatenate(lines)
