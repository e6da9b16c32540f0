"""What `build` reads: the reader that its file calls for, and the elevation."""

import re
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from eoprofile.basics.errors import InputError
from eoprofile.files.compressed import pieces
from eoprofile.files.paths import as_path
from eoprofile.files.table import ENDINGS
from eoprofile.network.charger import Charger
from eoprofile.network.network import Network
from eoprofile.readers.csv_tables import read_csv
from eoprofile.readers.dimacs import read_dimacs
from eoprofile.readers.osm.reader import Build, paths_of
from eoprofile.terrain.download import Download

_OSM, _CSV, _DIMACS = "an OpenStreetMap extract", "a CSV table", "a DIMACS graph"
_SUFFIXES = {".pbf": _OSM, ".osm": _OSM, ".gr": _DIMACS} | dict.fromkeys(ENDINGS, _CSV)
_PACKING = re.compile(r"\.(gz|bz2|xz|zip)$")
_STARTS = {_OSM: re.compile(rb"OSMHeader|<osm\b"), _DIMACS: re.compile(rb"(?m)^p\s+sp\s")}
# The options that only one format has.
_OWNERS = (
    {"nodes": _CSV, "encoding": _CSV}
    | dict.fromkeys(["coordinates", "times", "speed"], _DIMACS)
    | dict.fromkeys(["no_turn_costs", "driving_side", "bbox", "main_roads"], _OSM)
)


@dataclass(frozen=True)
class Source:
    """The files of roads, and the options that go with one format or another."""

    files: list[Path]
    nodes: str | None
    encoding: str | None
    coordinates: str | None
    times: str | None
    speed: float | None
    no_turn_costs: bool | None
    driving_side: str | None
    bbox: str | None
    main_roads: bool | None

    def reader(
        self, elevation: list[str | Download], chargers: Sequence[Charger] | None
    ) -> Callable[..., Network]:
        """The reader, which lacks only the arguments `missing_elevation` and `progress`.

        Main roads are chosen to reach the `chargers`, if the map's own are not wanted.
        """
        roads, kind = self.files[0], self._kind(self.files[0])
        for path in self.files if len(self.files) > 1 else ():
            if self._kind(path) != _OSM:
                raise InputError(
                    f"only OpenStreetMap extracts can be joined, but {path} is {self._kind(path)}"
                )
        for option, owner in _OWNERS.items():
            if getattr(self, option) is not None and owner != kind:
                raise InputError(
                    f"--{option.replace('_', '-')} is for {owner}, but {roads} is {kind}"
                )
        if kind == _CSV:
            if self.nodes is None:
                raise InputError("a CSV table of edges needs its nodes; give them with --nodes")
            nodes = as_path("--nodes", self.nodes)
            return partial(
                read_csv, nodes, roads, elevation=elevation or None, encoding=self.encoding
            )
        if not elevation:
            raise InputError(
                f"{kind} has no heights; give --elevation an SRTM tile, a GeoTIFF, a folder of "
                "those, 'download' or 'flat'"
            )
        if kind == _OSM:
            choices = bool(self.main_roads), not self.no_turn_costs, self.driving_side
            build = Build(paths_of(self.files), _sides(self.bbox), *choices, chargers)
            return partial(build.run, elevation)
        if self.coordinates is None:
            raise InputError("a DIMACS graph needs its .co file; give it with --coordinates")
        return partial(
            read_dimacs,
            roads,
            self.coordinates,
            elevation=elevation,
            times=self.times,
            speed_kmh=self.speed,
        )

    def _kind(self, roads: Path) -> str:
        """The format by the file's name, or else by the options, or else by its content."""
        if kind := _SUFFIXES.get(Path(_PACKING.sub("", roads.name.lower())).suffix):
            return kind
        if self.coordinates is not None or self.nodes is not None:
            return _CSV if self.coordinates is None else _DIMACS
        with closing(pieces(roads, member="")) as content:
            start = next(content, b"")[:4096]
        for kind, mark in _STARTS.items():
            if mark.search(start):
                return kind
        raise InputError(
            f"{roads} is not a file of roads that build knows; give {_OSM} (.osm.pbf, .osm), "
            f"{_CSV} of edges with --nodes, or {_DIMACS} with --coordinates"
        )


def _sides(bbox: str | None) -> list[float] | None:
    if bbox is None:
        return None
    try:
        west, south, east, north = map(float, bbox.split(","))
    except ValueError:
        raise InputError(
            f"--bbox is {bbox[:60]!r}; write west,south,east,north, such as 8.2,49.3,8.8,49.6"
        ) from None
    return [west, south, east, north]


def elevation(places: list[str], url: str | None, cache: str | None) -> list[str | Download]:
    """The sources that --elevation names, with the options of 'download' applied."""
    for flag, value in (("--elevation-url", url), ("--elevation-cache", cache)):
        if value is not None and "download" not in places:
            raise InputError(f"{flag} applies only with --elevation download")
    if "flat" in places and len(places) > 1:
        raise InputError("--elevation flat cannot be combined with other elevation")
    try:
        download = Download(url=url, cache=cache)
    except InputError as error:
        # The message starts with the name of the argument.
        raise InputError(f"--elevation-{error}") from None
    return [download if place == "download" else place for place in places]
