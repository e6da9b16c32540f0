"""A road network, which knows no vehicle."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eoprofile.basics import checks, geo, upward
from eoprofile.basics.signals import unwinding
from eoprofile.basics.types import Floats, Indices, Octets, PathLike
from eoprofile.files.paths import as_path
from eoprofile.network import container, saved
from eoprofile.network.atlas import Atlas
from eoprofile.network.charger import Charger
from eoprofile.network.kinds import Town
from eoprofile.network.names import Match, Names
from eoprofile.network.roads import DEFAULT_SPEED_KMH, TOP_SPEED_KMH, Roads, one_segment_each


class Network:
    """Junctions and the roads between them, with their shapes, heights and speeds.

    A network never changes. Get one from a reader such as `read_dimacs`, from
    `Network.from_arrays` or from `Network.load`; the constructor is private.
    """

    # Pickles of earlier releases lack it.
    _prepared: Mapping[str, Octets] | None = None

    def __init__(
        self,
        roads: Roads,
        *,
        name: str = "",
        credit: str = "",
        report: Mapping[str, int] | None = None,
        chargers: Iterable[Charger] = (),
        towns: Iterable[Town] = (),
        prepared: Mapping[str, Octets] | None = None,
    ) -> None:
        for array in vars(roads).values():
            array.flags.writeable = False
        self._roads = roads
        self._name = name
        self._credit = credit
        self._report = {key: int(count) for key, count in (report or {}).items() if count}
        self._chargers = tuple(chargers)
        self._towns = tuple(towns)
        self._prepared = prepared
        # The saved file that it came from, and that file's checksum.
        self._file: tuple[Path, bytes] | None = None

    @classmethod
    def from_arrays(
        cls,
        tail: ArrayLike,
        head: ArrayLike,
        *,
        lon: ArrayLike,
        lat: ArrayLike,
        elevation_m: ArrayLike,
        length_m: ArrayLike | None = None,
        speed_kmh: ArrayLike = DEFAULT_SPEED_KMH,
    ) -> "Network":
        """Builds a network on nodes 0 to n - 1, with a one-way arc from each tail to its head.

        Args:
            tail, head: The nodes at which each arc starts and ends.
            lon, lat, elevation_m: Each node's position, in degrees and metres.
            length_m: Each arc's length; by default the great-circle distance.
            speed_kmh: One speed for all arcs, or one for each.
        """
        positions = checks.positions({"lon": lon, "lat": lat, "elevation_m": elevation_m})
        lon, lat, elevation_m = positions.values()
        tail = checks.node_indices("tail", tail, len(lon))
        head = checks.node_indices("head", head, len(lon))
        checks.same_length(tail=tail, head=head)
        straight_m = geo.distance_m(lon[tail], lat[tail], lon[head], lat[head])
        length_m = checks.column("length_m", straight_m if length_m is None else length_m, least=0)
        speeds = checks.floats("speed_kmh", speed_kmh, above=0, most=TOP_SPEED_KMH)
        speeds = checks.column("speed_kmh", speeds if speeds.ndim else np.full(len(tail), speeds))
        checks.same_length(tail=tail, length_m=length_m, speed_kmh=speeds)
        return cls(
            Roads(
                node_ids=np.arange(len(lon)),
                lon=lon,
                lat=lat,
                elevation_m=elevation_m,
                tail=tail,
                head=head,
                speed_kmh=speeds,
                first_segment=one_segment_each(len(tail)),
                length_m=length_m,
            ),
            report={"arcs_shorter_than_straight_line": geo.count_too_short(length_m, straight_m)},
        )

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        *,
        elevation: "upward.ElevationSource | None" = None,
        missing_elevation: str = "error",
        turn_costs: bool = True,
        driving_side: str | None = None,
    ) -> "Network":
        """Builds a network from a NetworkX graph with the attributes that OSMnx gives it.

        A graph from OpenStreetMap follows the rules of `read_osm`, as far as it keeps the tags.

        Args:
            graph: Nodes need `x` and `y` in degrees, and may have `elevation`. Edges may have
                `length`, `geometry`, `speed_kph`, `maxspeed`, `highway`, `name`, `osmid`,
                `tunnel` and `bridge`. An undirected edge gives an arc each way.
            elevation: For the nodes without a height: an SRTM tile or a GeoTIFF, a folder, a
                list of those, "download" or "flat".
            missing_elevation: What to do with roads that still lack a height: raise an "error",
                "drop" them, or "fill" in the height of the nearest point that has one.
            turn_costs: Whether turns, lights, signs and bends cost time and energy. A graph that
                is not from OpenStreetMap never has such costs.
            driving_side: "left" or "right". By default the roundabouts tell, or else the place.
        """
        return upward.from_networkx(graph, elevation, missing_elevation, turn_costs, driving_side)

    @classmethod
    def load(cls, path: PathLike) -> "Network":
        """Opens a file that `save` wrote.

        A file of over 32 MB is mapped, and processes share its pages; for one that an earlier
        format holds, the limit is 512 MB. While a mapped network is in use, do not overwrite its
        file in place, as `cp` and `shutil.copy` do, for that changes the roads or kills the
        process. Saving or renaming over it is safe.
        """
        path = as_path("path", path)
        checksum = container.checksum(path)
        network = cls(**saved.load(path)._asdict())
        network._file = (path.resolve(), checksum) if checksum else None
        return network

    def save(self, path: PathLike, *, index: bool = False, progress: bool = False) -> None:
        """Writes the network to one file, which appears whole or not at all.

        Args:
            path: The file.
            index: Whether to prepare all that no vehicle changes, and save it too. A router on
                that file then answers at once. What is already prepared is saved in any case.
            progress: Whether to show a progress bar meanwhile.
        """
        if index:
            self._atlas.prepare(progress=progress)
        contents = saved.Contents(
            replace(self._roads, order=self._order),
            self._name,
            self._credit,
            self._report,
            self._chargers,
            self._towns,
            self._atlas.prepared(),
        )
        with unwinding():
            saved.save(contents, as_path("path", path))

    def find(self, text: str, *, limit: int = 10) -> list[Match]:
        """The towns, roads and chargers with such a name, best first. Each is a place.

        Case, accents and signs do not matter, and the start of a name will do. A town may follow,
        as in "High Street, Ordino".
        """
        checks.instance("text", text, str, "give a name")
        return self._names.find(text, checks.whole_number("limit", limit, least=1, most=100_000))

    @property
    def name(self) -> str:
        """What the network is called; for most, the name of the file that it was read from."""
        return self._name

    @property
    def credit(self) -> str:
        """Whom to credit for the data wherever results are shown."""
        return self._credit

    @property
    def report(self) -> dict[str, int]:
        """How often each kind of thing was dropped or repaired while the network was built."""
        return dict(self._report)

    @property
    def chargers(self) -> tuple[Charger, ...]:
        """The charging stations that came with the roads, each at a (lat, lon) pair."""
        return self._chargers

    @property
    def has_turn_costs(self) -> bool:
        """Whether turns, lights and bends cost time and energy."""
        return len(self._roads.control) > 0

    @property
    def node_count(self) -> int:
        """The number of nodes."""
        return len(self._roads.node_ids)

    @property
    def arc_count(self) -> int:
        """The number of arcs; a two-way road has two."""
        return len(self._roads.tail)

    @property
    def node_ids(self) -> NDArray[Any]:
        """Each node's id in the file that it came from."""
        return self._roads.node_ids

    @property
    def lon(self) -> Floats:
        """Each node's longitude in degrees, in the order of `node_ids`."""
        return self._roads.lon[: self.node_count]

    @property
    def lat(self) -> Floats:
        """Each node's latitude in degrees, in the order of `node_ids`."""
        return self._roads.lat[: self.node_count]

    @property
    def elevation_m(self) -> Floats:
        """Each node's height above sea level, in the order of `node_ids`."""
        return self._roads.elevation_m[: self.node_count]

    def _with_chargers(self, chargers: Iterable[Charger], report: Mapping[str, int]) -> "Network":
        """The same roads with other chargers, and with more counts in the report."""
        return Network(
            self._roads,
            name=self._name,
            credit=self._credit,
            report=dict(sorted({**self._report, **report}.items())),
            chargers=chargers,
            towns=self._towns,
            prepared=self._prepared,
        )

    @cached_property
    def _atlas(self) -> Atlas:
        return Atlas(self._roads, landmarks=(self._towns, self._chargers), prepared=self._prepared)

    @cached_property
    def _names(self) -> Names:
        return Names(self._roads, self._towns, self._chargers)

    @property
    def _order(self) -> Indices:
        """The order for the index; empty while unknown."""
        return self._roads.order if self._atlas.order is None else self._atlas.order

    def __getstate__(self) -> dict[str, Any]:
        state = {key: value for key, value in vars(self).items() if key not in ("_atlas", "_names")}
        return state | {"_prepared": None}

    def __repr__(self) -> str:
        name = f" {self._name!r}" if self._name else ""
        return f"<Network{name}: {self.node_count:,} nodes, {self.arc_count:,} arcs>"
