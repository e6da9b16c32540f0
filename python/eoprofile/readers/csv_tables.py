"""Road networks from a table of nodes and a table of edges."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eoprofile.basics.errors import InputError
from eoprofile.basics.geo import HIGHEST_ELEVATION_M
from eoprofile.basics.progress import progress_bar
from eoprofile.basics.types import Floats, Ints, Mask, PathLike
from eoprofile.files.header import LATITUDE, LONGITUDE, Column
from eoprofile.files.numerals import is_nothing
from eoprofile.files.paths import as_path, size_of
from eoprofile.files.table import Rows, Table
from eoprofile.files.text import looks_garbled
from eoprofile.files.units import KMH, METRES, after
from eoprofile.network.lines import Lines
from eoprofile.network.network import Network
from eoprofile.network.roads import DEFAULT_SPEED_KMH, TOP_SPEED_KMH
from eoprofile.readers.edges import LONGEST_ARC_M, LONGEST_ID, Arcs, Assembler, as_whole_number
from eoprofile.terrain.terrain import ElevationSource

_HEIGHT, _LIMIT = "elevation|elev|ele|altitude|alt|height", "maxspeed|speedlimit"
_NODE_COLUMNS = {
    "id": Column("id|nodeid", "node|osmid"),
    "lat": Column(LATITUDE, "y|ycoord"),
    "lon": Column(LONGITUDE, "x|xcoord"),
    "elevation": Column(after(_HEIGHT, METRES), _HEIGHT, "z|zcoord", required=False, units=METRES),
}
_EDGE_COLUMNS = {
    "from": Column("from(node)?(id)?", "(source|start)(node)?(id)?|tail|u"),
    "to": Column("to(node)?(id)?", "(target|end)(node)?(id)?|head|v"),
    "length": Column(
        after("length", METRES),
        after("distance", METRES),
        "length",
        "distance",
        required=False,
        units=METRES,
    ),
    "speed": Column(
        after("speed", KMH), "speed", after(_LIMIT, KMH), _LIMIT, required=False, units=KMH
    ),
    "oneway": Column("(is)?oneway", "directed", required=False),
    "name": Column("name", "(road|street)(name)?", required=False),
    "tunnel": Column("tunnel", required=False),
    "bridge": Column("bridge", required=False),
}
# Spreadsheets translate TRUE and FALSE.
_YES = ["yes", "y", "1", "1.0", "true", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"]
_NO = ["no", "n", "0", "0.0", "false", "falsch", "faux", "falso", "onwaar"]
_DIRECTIONS = dict.fromkeys(_YES, 1) | dict.fromkeys(_NO, 0) | {"-1": -1, "-1.0": -1, "reverse": -1}
_ROUNDED_ID = re.compile(r"\d([.,]\d+)?E\+\d\d")


class _Nodes(NamedTuple):
    path: str
    # Each id's position, by its text.
    position: dict[str, int]
    line: Ints
    lon: Floats
    lat: Floats
    elevation_m: Floats


class _Edges(NamedTuple):
    start: Ints
    end: Ints
    # 1 or -1 for a one-way road, 0 for both ways.
    direction: Ints
    off_ground: Mask
    length_m: Floats
    speed_kmh: Floats
    name: Ints


def read_csv(
    nodes: PathLike,
    edges: PathLike,
    *,
    elevation: ElevationSource | None = None,
    missing_elevation: str = "error",
    encoding: str | None = None,
    progress: bool = False,
) -> Network:
    """Reads a network from two tables: CSV as spreadsheets save it, workbooks or Parquet.

    Node ids are whole numbers if all are written as such, and otherwise text. Arcs keep the order
    of the rows; a two-way road gives its arc from `from` to `to`, and then the one back.

    Args:
        nodes: A table with the columns id, lat and lon, and perhaps elevation_m.
        edges: A table with the columns from and to, and perhaps length_m, speed_kmh, oneway,
            name, tunnel and bridge. By default a road is straight and two-way, at 50 km/h.
        elevation: For the nodes without a height: an SRTM tile or a GeoTIFF, a folder, a list of
            those, "download" or "flat".
        missing_elevation: What to do with roads that still lack a height: raise an "error",
            "drop" them, or "fill" in the height of the nearest point that has one.
        encoding: For files without a byte-order mark; by default UTF-8, or else Windows-1252.
        progress: Whether to show progress bars on a terminal.
    """
    nodes, edges = as_path("nodes", nodes), as_path("edges", edges)
    assembler = Assembler(elevation, missing_elevation, progress)

    @contextmanager
    def opened(path: Path, columns: Mapping[str, Column], wanted: str) -> Iterator[Table]:
        with (
            progress_bar(f"Reading {path.name}", size_of(path) or None, show=progress) as advance,
            Table(path, columns, wanted=wanted, encoding=encoding, advance=advance) as table,
        ):
            yield table

    wanted = "the columns id, lat and lon, as the table of nodes"
    with opened(nodes, _NODE_COLUMNS, wanted) as table:
        points = _read_nodes(table, assembler.report)
    with opened(edges, _EDGE_COLUMNS, "the columns from and to, as the table of edges") as table:
        lines, arcs = _read_edges(table, points, assembler.report)

    def where(node: int) -> str:
        return f"{nodes}, line {points.line[node]}: node {lines.node_ids[node].item()!r}"

    return assembler.network(lines, arcs, name=edges.name, where=where)


def _read_nodes(table: Table, report: Counter[str]) -> _Nodes:
    position: dict[str, int] = {}
    chunks: list[tuple[Ints, Floats, Floats, Floats]] = []
    for rows in table:
        lat = rows.numbers("lat", least=-90, most=90)
        lon = rows.numbers("lon", least=-180, most=180)
        elevation_m = rows.numbers("elevation", most=HIGHEST_ELEVATION_M, optional=True)
        chunks.append((rows.lines, lon, lat, elevation_m))
        for row, text in enumerate(_words(table, rows, "id", report)):
            fault = id_fault(text)
            if text in position:
                first = np.concatenate([chunk[0] for chunk in chunks])[position[text]]
                fault = f"node {text!r} is repeated from line {first}"
            if fault:
                rows.fail(row, fault)
                break
            position[text] = len(position)
        rows.check()
    if not chunks:
        raise InputError(f"{table.name} has no nodes below its header")
    return _Nodes(table.name, position, *map(np.concatenate, zip(*chunks, strict=True)))


def id_fault(text: str) -> str:
    """Why the text cannot be a node's id; empty if it can."""
    if not text:
        return "the id is empty"
    if len(text) > LONGEST_ID:
        return f"the id has {len(text):,} letters, and the limit is {LONGEST_ID}"
    if "E+" in text and _ROUNDED_ID.fullmatch(text):
        return f"a spreadsheet has rounded the id to {text}; import the column of ids as text"
    return ""


def _read_edges(table: Table, nodes: _Nodes, report: Counter[str]) -> tuple[Lines, Arcs]:
    names: dict[str, int] = {}
    chunks = []
    for rows in table:
        name = [names.setdefault(text, len(names)) for text in _words(table, rows, "name", report)]
        chunk = _Edges(
            start=_ends(rows, "from", nodes),
            end=_ends(rows, "to", nodes),
            direction=_directions(rows),
            off_ground=_flags(rows, "tunnel") | _flags(rows, "bridge"),
            length_m=rows.numbers("length", least=0, most=LONGEST_ARC_M, optional=True),
            speed_kmh=rows.numbers("speed", above=0, most=TOP_SPEED_KMH, optional=True),
            name=np.array(name, np.int64),
        )
        rows.check()
        chunks.append(chunk)
    if not chunks:
        raise InputError(f"{table.name} has no edges below its header")
    edges = _Edges._make(map(np.concatenate, zip(*chunks, strict=True)))
    for key, values in (("length", edges.length_m), ("speed", edges.speed_kmh)):
        if key in table:
            report[f"{key}s_guessed_for_empty_cell"] += int(np.count_nonzero(np.isnan(values)))
    edges.speed_kmh[np.isnan(edges.speed_kmh)] = DEFAULT_SPEED_KMH
    return _lines_and_arcs(nodes, edges, list(names))


def _words(table: Table, rows: Rows, key: str, report: Counter[str]) -> list[str]:
    """A column whose text is kept, so that a wrong guess at the code page would show."""
    texts = rows.texts(key)
    for row, text in enumerate(texts if table.file.guessed else ()):
        if not text.isascii():
            report["texts_assumed_in_windows_1252"] += 1
            if looks_garbled(text):
                rows.fail(
                    row,
                    f"the {key} {text[:40]!r} is in neither UTF-8 nor Windows-1252; save the file "
                    "as UTF-8, or set encoding (--encoding) to its code page, such as cp1250",
                )
    return texts


def _ends(rows: Rows, key: str, nodes: _Nodes) -> Ints:
    texts = rows.texts(key)
    found = np.fromiter(map(nodes.position.get, texts, repeat(-1)), np.int64, len(texts))
    for row in np.flatnonzero(found < 0).tolist():
        text = texts[row]
        found[row] = max(nodes.position.get(other, -1) for other in spellings(text))
        if found[row] < 0:
            unknown = f"{key} is node {text!r}, which {nodes.path} does not have"
            rows.fail(row, id_fault(text).replace("the id", f"the id in {key!r}") or unknown)
    return found


def spellings(text: str) -> list[str]:
    """How else the table of nodes may write an id."""
    # A column of ids that has passed through floats has 7.0 for 7; these are still exact.
    if re.fullmatch(r"-?\d{1,15}[.,]0", text):
        return [text[:-2]]
    # macOS stores a letter and its accent apart.
    return [unicodedata.normalize("NFC", text), unicodedata.normalize("NFD", text)]


def _directions(rows: Rows) -> Ints:
    texts = rows.texts("oneway")
    meanings = {t: 0 if is_nothing(t) else _DIRECTIONS.get(t.lower()) for t in set(texts)}
    for text, meaning in meanings.items():
        if meaning is None:
            fault = f"oneway is {text[:40]!r}; write yes, no, or -1 for one way from `to` to `from`"
            rows.fail(texts.index(text), fault)
    return np.array([meanings[text] or 0 for text in texts], np.int64)


def _flags(rows: Rows, key: str) -> Mask:
    """As in OpenStreetMap, any word such as "viaduct" means yes."""
    texts = rows.texts(key)
    no = {t for t in set(texts) if is_nothing(t) or t.lower() in (*_NO, "building_passage")}
    return ~np.fromiter(map(no.__contains__, texts), np.bool_, len(texts))


def _lines_and_arcs(nodes: _Nodes, edges: _Edges, names: list[str]) -> tuple[Lines, Arcs]:
    # All edges are straight, so those between the same two nodes share a line, and its heights.
    low, high = np.minimum(edges.start, edges.end), np.maximum(edges.start, edges.end)
    keys = (low * len(nodes.lon) + high) * 2 + edges.off_ground
    _, first, line = np.unique(keys, return_index=True, return_inverse=True)
    numbers = list(map(as_whole_number, nodes.position))
    lines = Lines(
        node_ids=np.array(list(nodes.position)) if None in numbers else np.array(numbers, np.int64),
        lon=nodes.lon,
        lat=nodes.lat,
        elevation_m=nodes.elevation_m,
        start=low[first],
        end=high[first],
        off_ground=edges.off_ground[first],
        first_shape=np.zeros(len(first) + 1, np.int64),
        shape_lon=np.empty(0),
        shape_lat=np.empty(0),
        shape_elevation_m=np.empty(0),
    )
    edge, back = np.nonzero(np.column_stack([edges.direction >= 0, edges.direction <= 0]))
    return lines, Arcs(
        line=line[edge],
        backward=(edges.start > edges.end)[edge] != back.astype(np.bool_),
        speed_kmh=edges.speed_kmh[edge],
        length_m=edges.length_m[edge],
        name=edges.name[edge],
        names=names,
    )
