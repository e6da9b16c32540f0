"""Data frames of pandas, GeoPandas and polars, as the input and the output of a batch."""

import importlib
import logging
import reprlib
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eoprofile.basics import checks
from eoprofile.basics.errors import InputError
from eoprofile.basics.progress import progress_bar
from eoprofile.basics.types import Floats, Ints
from eoprofile.files import workbook
from eoprofile.files.header import Columns, Header, named_columns
from eoprofile.files.source import ROWS_PER_BLOCK, Block, Source
from eoprofile.files.table import Table
from eoprofile.files.units import plain_name
from eoprofile.fleets import amounts, columns, job, local, results
from eoprofile.fleets.batch import Batch
from eoprofile.fleets.kinds import Base, Fleet
from eoprofile.fleets.results import Layout, Part, Verdicts, Words
from eoprofile.fleets.solver import Solver
from eoprofile.outputs.terminal import bulk
from eoprofile.routing.results.profiles import Profiles
from eoprofile.routing.router import Router
from eoprofile.vehicles import Conditions, Vehicle

_LIBRARIES = ("pandas", "polars")
# Shapely's numbers for the types of geometry.
_POINT, _LINES = 0, [1, 5]


def batch(
    router: Router,
    frame: Any,
    charge_kwh: float | None,
    vehicles: Iterable[Vehicle | str] | None,
    options: tuple[bool, int | None, bool],
) -> Any:
    """See `Router.batch`. The `options` are its last three arguments."""
    fastest, threads = checks.flag("fastest", options[0]), checks.threads(options[1])
    library, engine = _library(frame), router._engine
    base = Base(router.vehicle, router.conditions or Conditions(), router.capacity_kwh)
    fleet = Fleet(base, _given(router, vehicles), _opened)
    charge = amounts.FULL
    if charge_kwh is not None:
        most = fleet.capacities_kwh().max()
        charge = amounts.Amount(checks.number("charge_kwh", charge_kwh, least=0, most=most))
    source = _Frame(frame, library)
    table = job.checked(Table(source, columns.TRIP_COLUMNS, wanted=columns.TRIPS_WANTED))
    work = Batch(table, engine.atlas, fleet, charge=charge, fastest=fastest)
    with progress_bar("Routing", work.rows, show=options[2]) as advance:
        runner = partial(local.run, Solver(router, threads), threads)
        means = job.Means(runner, lambda _table, rows: rows.lines, advance)
        parts = list(work.parts(means))
    renamed = results.renamed(list(frame.columns), work.layout)
    for words in bulk.remarks(work.document(means.tally) | {"renamed_columns": renamed}):
        logging.getLogger("eoprofile").warning(words)
    picked = (lines[picks] for part in parts for lines, picks in part.own)
    rows = np.concatenate([np.empty(0, np.int64), *picked])
    added = _series(library, work.layout, parts)
    if library == "polars":
        return frame[rows].rename(renamed).with_columns(**added)
    return frame.iloc[rows].rename(columns=renamed).assign(**{k: v.array for k, v in added.items()})


def of_profiles(many: Profiles, charges_kwh: Floats, library: str) -> Any:
    """See `Profiles.to_frame`."""
    module = _module(checks.choice("library", library, _LIBRARIES))
    cells = np.arange(len(charges_kwh))
    found, capacity_kwh = results.figures(many._table, charges_kwh), many._setting.capacity_kwh
    part = Part([], results.columns(Verdicts(len(cells)), found, charges_kwh, capacity_kwh))
    own: dict[str, NDArray[Any]] = {}
    each = np.divmod(cells, max(many.shape[1], 1)) if many.shape[1:] else (cells, cells)
    for end, rows, sites in zip(("origin", "destination"), each, many._sites, strict=True):
        own |= {f"{end}_index": rows} if many.shape[1:] else {}
        own |= {end + ending: values[rows] for ending, values in sites.given().items()}
    return module.DataFrame(own | _series(library, results.COLUMNS, [part]))


def _library(frame: Any) -> str:
    for kind in type(frame).__mro__:
        if kind.__name__ == "DataFrame" and (name := kind.__module__.split(".")[0]) in _LIBRARIES:
            return name
    raise InputError(
        f"frame must be a data frame of pandas, GeoPandas or polars, not {type(frame).__name__}"
        + ("; collect() it first" if hasattr(frame, "collect") else "")
    )


def _module(library: str) -> Any:
    try:
        return importlib.import_module(library)
    except ImportError:
        raise InputError(f"this needs {library}; install it with pip install {library}") from None


def _given(router: Router, vehicles: Iterable[Vehicle | str] | None) -> list[Vehicle]:
    if vehicles is None:
        return [router.vehicle] if router.vehicle else []
    if router.vehicle is None:
        raise InputError("a router from from_energies has no roads to put vehicles on")
    each = (
        vehicles if isinstance(vehicles, Iterable) and not isinstance(vehicles, str) else [vehicles]
    )
    given = [_opened(car) if isinstance(car, str) else car for car in each]
    if not (given and all(isinstance(car, Vehicle) for car in given)):
        raise InputError(f"vehicles is {reprlib.repr(vehicles)}; give Vehicles or presets' names")
    return given


def _opened(name: str) -> Vehicle:
    return Vehicle.load(name) if name.lower().endswith(".toml") else Vehicle.preset(name)


def _series(library: str, layout: Layout, parts: list[Part]) -> dict[str, Any]:
    module, found = _module(library), {}
    for name, decimals in layout.items():
        own = [part.columns[name] for part in parts]
        if decimals is None:
            words = [word for each in own if isinstance(each, Words) for word in each.each()]
            found[name] = module.Series(words, dtype=str)
            continue
        values = np.concatenate([np.empty(0), *own])
        # What does not apply is missing, in each library's own way.
        series = module.Series(np.where(np.isfinite(values), values, np.nan))
        if library == "polars":
            found[name] = series.fill_nan(None).cast(float if decimals else int)
        else:
            found[name] = series if decimals else series.astype("Int64")
    return found


class _Frame(Source):
    """A frame as a table whose lines are its rows' positions. Only wanted columns have any text."""

    name = "the frame"

    def __init__(self, frame: Any, library: str) -> None:
        self._height = len(frame)
        self._names = [*map(str, frame.columns)]
        if library == "polars":
            self._columns = frame.get_columns()
        else:
            self._columns = [frame.iloc[:, at] for at in range(len(self._names))]
            for level, name in enumerate(frame.index.names):
                if isinstance(name, str) and name not in self._names:
                    self._names.append(name)
                    self._columns.append(frame.index.get_level_values(level).to_series())
        for end, points in _ends(frame, self._names, self._columns).items():
            self._names += [f"{end}_lat", f"{end}_lon"]
            self._columns += [points[:, 1], points[:, 0]]

    def find(self, columns: Columns, wanted: str) -> Header:
        return named_columns(self.name, self._names, columns, wanted)

    def blocks(self, header: Header) -> Iterator[Block]:
        for first in range(0, self._height, ROWS_PER_BLOCK):
            lines: Ints = np.arange(first, min(first + ROWS_PER_BLOCK, self._height))
            texts = [[""] * len(lines)] * len(self._names)
            for at in set(header.position.values()):
                texts[at] = _texts(self._columns[at], slice(first, first + ROWS_PER_BLOCK))
            yield Block(list(map(list, zip(*texts, strict=True))), lines, {})

    def row_count(self, header: Header) -> int:
        return self._height


def _texts(column: Any, rows: slice) -> list[str]:
    if hasattr(column, "iloc"):
        values = column.iloc[rows]
        cells = zip(values.to_list(), values.isna().to_list(), strict=True)
        return ["" if is_missing else workbook.text(value) for value, is_missing in cells]
    values = column[rows].tolist() if isinstance(column, np.ndarray) else column[rows].to_list()
    return list(map(workbook.text, values))


def _ends(frame: Any, names: list[str], own: list[Any]) -> dict[str, Floats]:
    """Lon and lat of the ends that geometries give, for which the frame has no such columns."""
    import shapely

    plain, found = [*map(plain_name, names)], {}
    shapes = {
        at: column
        for at, column in enumerate(own)
        if str(column.dtype) == "geometry"
        or (str(column.dtype).lower() == "object" and shapely.is_geometry(list(column[:9])).any())
    }
    active = str(getattr(frame, "active_geometry_name", "geometry"))
    for position, end in enumerate(("origin", "destination")):
        if not shapes or columns.TRIP_COLUMNS[f"{end}_lat"].find(plain):
            continue
        bare = [name.removesuffix("geometry").removesuffix("point") for name in plain]
        named = list(columns.TRIP_COLUMNS[end].find(bare))
        # Beside lines, a column such as origin_id holds the user's own ids.
        only_lines = bool(named) and not shapes.keys() & named
        named = [at for at in named if at in shapes]
        at = named[0] if named else names.index(active) if active in names else -1
        if at not in shapes:
            continue
        column = shapes[at].to_crs(4326) if getattr(shapes[at], "crs", None) else shapes[at]
        geometry = np.array(
            [each if shapely.is_geometry(each) else None for each in column], object
        )
        # A point is an end, and a line has both.
        fitting = [_POINT] if named else _LINES + [_POINT] * (end == "origin" and not only_lines)
        geometry[~np.isin(shapely.get_type_id(geometry), fitting)] = None
        points, rows = shapely.get_coordinates(geometry, return_index=True)
        if named or len(rows) or not len(geometry):
            found[end] = np.full((len(geometry), 2), np.nan)
            chosen = np.diff(rows, append=-1) != 0 if position else np.diff(rows, prepend=-1) != 0
            found[end][rows[chosen]] = points[chosen]
    return found
