"""From OpenStreetMap files to a network."""

import reprlib
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from eoprofile.basics import checks, sets
from eoprofile.basics.errors import InputError
from eoprofile.basics.progress import progress_bar
from eoprofile.basics.signals import unwinding
from eoprofile.basics.types import Floats, Ints, Mask, PathLike
from eoprofile.files.paths import as_path
from eoprofile.network.charger import Charger
from eoprofile.network.kinds import Trait
from eoprofile.network.lines import Lines
from eoprofile.network.network import Network
from eoprofile.network.roads import Roads
from eoprofile.readers.osm import box, files, hops, restrictions, sides, signs, u_turns
from eoprofile.readers.osm.access import Access
from eoprofile.readers.osm.copies import with_copies
from eoprofile.readers.osm.extract import Extract
from eoprofile.readers.osm.found import Found, Positions
from eoprofile.readers.osm.judging import judge
from eoprofile.readers.osm.lines import arcs_of, column, lines_of
from eoprofile.readers.osm.turns import Turns
from eoprofile.terrain.drape import drape
from eoprofile.terrain.terrain import MISSING_CHOICES, ElevationSource, Terrain

CREDIT = "© OpenStreetMap contributors, ODbL"


def read_osm(
    path: PathLike | Iterable[PathLike],
    *,
    elevation: ElevationSource,
    bbox: Sequence[float] | None = None,
    main_roads: bool = False,
    missing_elevation: str = "error",
    turn_costs: bool = True,
    driving_side: str | None = None,
    progress: bool = False,
) -> Network:
    """Reads the roads that a private car may use, and the charging stations, from OpenStreetMap.

    Nodes are the junctions, barriers, signs and ends of ways, under their OpenStreetMap ids. Routes
    obey one-ways, barriers, limits and turn restrictions, and do not cut through local roads.

    A map that would not fit into memory is refused early. The environment variable
    EOPROFILE_MEMORY_GB overrides what the machine is taken to have.

    Args:
        path: An extract as PBF, or as XML that is plain or packed by gzip or bzip2; or a list of
            extracts, which are joined where they overlap or touch.
        elevation: An SRTM tile or a GeoTIFF, a folder, a list of those, "download" or "flat".
        bbox: West, south, east and north, in degrees. Only what lies inside is kept.
        main_roads: Whether to keep only the roads from motorways down to tertiary ones, the
            ferries, and the minor roads that join those to each other, to chargers and to towns.
        missing_elevation: What to do with roads that the elevation does not cover: raise an
            "error", "drop" them, or "fill" in the height of the nearest covered point.
        turn_costs: Whether turns, lights, signs and bends cost time and energy. Without them,
            routing on a very large map needs far less memory.
        driving_side: "left" or "right". By default the map's roundabouts tell, or else its place.
        progress: Whether to show progress bars on a terminal.
    """
    build = Build(paths_of(path), bbox, main_roads, turn_costs, driving_side)
    return build.run(elevation, missing_elevation=missing_elevation, progress=progress)


def paths_of(path: PathLike | Iterable[PathLike]) -> list[Path]:
    """One path or several, each once."""
    if isinstance(path, str | bytes) or not isinstance(path, Iterable):
        return [as_path("path", path)]
    if paths := [as_path(f"path[{at}]", each) for at, each in enumerate(path)]:
        return list(dict.fromkeys(paths))
    raise InputError(f"path is {reprlib.repr(path)}, which names no file")


@dataclass(frozen=True)
class Build:
    """The arguments of `read_osm`, and any chargers that take the place of the map's own."""

    paths: list[Path]
    bbox: Sequence[float] | None
    main_roads: bool
    turn_costs: bool
    driving_side: str | None
    chargers: Sequence[Charger] | None = None

    def run(self, elevation: ElevationSource, *, missing_elevation: str, progress: bool) -> Network:
        """Makes the network."""
        checks.choice("missing_elevation", missing_elevation, MISSING_CHOICES)
        checks.flag("main_roads", self.main_roads)
        checks.flag("turn_costs", self.turn_costs)
        if self.driving_side is not None:
            checks.choice("driving_side", self.driving_side, ("left", "right"))
        area = None if self.bbox is None else box.checked(self.bbox)
        forms = [files.format_of(path) for path in self.paths]
        terrain, extract = Terrain(elevation), Extract()
        with unwinding():
            lines, way, crossing_m, chargers = self._lines(forms, area, extract, progress)
            lines, keep, repairs = drape(lines, terrain, missing_elevation, progress=progress)
        extract.report.update(repairs)
        with progress_bar("Applying signs and turn restrictions", 3, show=progress) as advance:
            way = way[keep]
            roads, opposite, local = arcs_of(extract, lines, way, crossing_m)
            del lines
            advance(1)
            if self.turn_costs:
                side, votes = self.driving_side, column(extract, "keeps_left", way[:, 0])
                left = side == "left" if side else sides.keeps_left(roads, votes)
                roads.traits[:] |= np.uint32(Trait.LEFT_HAND_TRAFFIC * left)
                roads = replace(roads, control=signs.controls(roads, opposite, extract.signs))
            advance(1)
            roads = with_rules(extract, roads, opposite, local)
        return Network(
            roads,
            name=" + ".join(path.name for path in self.paths),
            credit="; ".join(filter(None, [CREDIT, terrain.credit])),
            report=dict(sorted(extract.report.items())),
            chargers=chargers,
            towns=(extract.towns[node] for node in sorted(extract.towns)),
        )

    @property
    def _name(self) -> str:
        return " + ".join(map(str, self.paths))

    def _lines(
        self, forms: list[str], area: box.Box | None, extract: Extract, progress: bool
    ) -> tuple[Lines, Ints, Floats, Sequence[Charger]]:
        """All that needs the positions of the files' nodes, whose memory is free on return."""
        from eoprofile.readers.osm import estimate

        found = self._read(forms, area, extract, progress)
        with progress_bar("Finding the junctions", None, show=progress):
            extent = found.positions.extent() if area and len(found.positions.ids) else None
            if area and extent:
                found = found.within(area)
            chargers = judge(found, extract, self.chargers)
            positions = found.positions
            del found
            if not self.turn_costs:
                extract.signs.clear()
            if self.main_roads and extract.verdict:
                estimate.require_choosing(self._name, len(extract.ways.nodes))
                self._keep_main_roads(extract, positions, chargers)
            if extract.verdict:
                references = len(extract.ways.nodes)
                estimate.require_building(self._name, references, main_roads=self.main_roads)
                lines, way, crossing_m = lines_of(extract, positions.of)
                if len(way):
                    extract.set_ways(extract.ways._replace(nodes=np.empty(0, np.int64)))
                    return lines, way, crossing_m, chargers
        if area and extent:
            raise box.empty(area, self._name, extent)
        raise InputError(f"{self._name} has no roads for cars: {_lack(extract)}")

    def _read(
        self, forms: list[str], area: box.Box | None, extract: Extract, progress: bool
    ) -> Found:
        from eoprofile.readers.osm.estimate import Estimate
        from eoprofile.readers.osm.join import joined
        from eoprofile.readers.osm.scan import scan
        from eoprofile.readers.osm.source import Source

        with ExitStack() as stack:
            with progress_bar("Looking through the files", None, show=progress):
                sources = [
                    Source(path, *stack.enter_context(files.readable(path, form)), progress)
                    for path, form in zip(self.paths, forms, strict=True)
                ]
                extents = [extent for source in sources if (extent := source.extent())]
                if area and len(extents) == len(sources) and not any(map(area.meets, extents)):
                    raise box.empty(area, str(self.paths[0]), extents[0])
                estimate = Estimate.of(sources)
                estimate.require(self._name, cut=bool(area), main_roads=self.main_roads)
            with progress_bar("Reading the roads", len(sources), show=progress) as advance:
                parts = []
                for source in sources:
                    parts.append(
                        scan(source, extract, twice=estimate.reads_twice, progress=progress)
                    )
                    advance(1)
                return joined(sources, parts, extract.report)

    def _keep_main_roads(
        self, extract: Extract, positions: Positions, chargers: Sequence[Charger]
    ) -> None:
        from eoprofile.readers.osm import main_roads

        main = main_roads.is_main(extract)
        if not main.any():
            raise InputError(
                f"{self._name} has no main roads{' in that box' * (self.bbox is not None)}, from "
                "motorways down to tertiary ones; leave out main_roads (--main-roads)"
            )
        # What is repaired is counted once the ways are chosen.
        lines, way, _ = lines_of(replace(extract, report=Counter()), positions.of)
        towns = [(town.lat, town.lon) for town in extract.towns.values() if town.kind != "hamlet"]
        places = [charger.place for charger in chargers] + towns
        kept = main_roads.needed(extract, lines, way[:, 0], places) if len(way) else main
        extract.report["ways_dropped_as_minor"] += int(np.count_nonzero(~kept))
        extract.report["ways_kept_as_connections"] += int(np.count_nonzero(kept & ~main))
        extract.set_ways(extract.ways.select(kept))


def _lack(extract: Extract) -> str:
    """Why there is no road."""
    if extract.verdict:
        return (
            "it lacks the nodes of their ways; export the nodes too (in Overpass, with "
            "`(._;>;); out;`)"
        )
    closed = any(key.startswith("ways_dropped") for key in +extract.report)
    found = "all are tracks or closed to cars" if closed else "no way is tagged as one"
    return f"{found}; give an extract with highway=* ways"


def with_rules(extract: Extract, roads: Roads, opposite: Ints, local: Mask) -> Roads:
    """Builds barriers, restrictions and the bans on hops and through traffic into the graph."""
    from eoprofile.readers.osm.local_roads import local_arcs, without_through_traffic

    def barriers(access: Access) -> Mask:
        return sets.among(
            roads.node_ids, [n for n, kind in extract.barriers.items() if kind == access]
        )

    turns, closed = Turns(roads, opposite), barriers(Access.CLOSED)
    extract.report["nodes_closed_by_barriers"] += int(np.count_nonzero(closed))
    roads.traits[closed[roads.tail] | closed[roads.head]] |= np.uint32(Trait.AT_BARRIER)
    restrictions.block(turns, closed)
    u_turns.forbid_dodges(turns, restrictions.restrict(turns, extract.restrictions, extract.report))
    local = local_arcs(roads, opposite, local, barriers(Access.LOCAL))
    hops.ban_hops(turns, local)
    graph = turns.unfold()
    return with_copies(roads, without_through_traffic(graph, local))
