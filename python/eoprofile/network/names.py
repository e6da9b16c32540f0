"""Finds towns, roads and chargers by their names."""

import difflib
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

import numpy as np

from eoprofile.basics import geo
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats, Ints
from eoprofile.basics.wording import count
from eoprofile.network.charger import Charger
from eoprofile.network.kinds import Town, Trait
from eoprofile.network.roads import Roads, unpack_texts

# Letters that are not a plain one with an accent.
_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}
)
_ACCENTS = re.compile("[\u0300-\u036f]")
# A word ends at a sign, and where a number starts: A5 is A 5.
_SIGNS = re.compile(r"[\W_]+|(?<=[a-z])(?=\d)")
# A place's kinds by rank, with the population that each is taken to have.
_USUAL_SIZE = {"city": 100_000, "town": 10_000, "village": 1_000, "suburb": 500}
# Pieces of road with one name are one road while they lie in neighbouring cells of this size.
_CELL_DEGREES = 0.005
_OTHER_KINDS = ("road", "charger")
# Whose next best matches come in turn: towns (0), roads or chargers. A town with a word that starts
# with the text comes before a road that does.
_RANKS = (0, 1, 2, 0, 0, 1, 2, 1, 2, 0, 1, 2)
_SAME_PLACE_M, _IN_TOWN_M = 2_000.0, 6_000.0
_MOST_NAMES, _LONGEST_TEXT, _MOST_LISTED = 2_000, 200, 8

# A name, a kind, a latitude and a longitude.
_Thing: TypeAlias = tuple[str, str, float, float]


@dataclass(frozen=True)
class Match:
    """Something with a name. It is a place, as a (lat, lon) pair is.

    Attributes:
        kind: "road", "charger", or for a town its class: "city", "town", "village" and so on.
        near: The nearest town, if there is one; for a town, the nearest that is larger.
    """

    name: str
    kind: str
    lat: float
    lon: float
    near: str = ""

    @property
    def position(self) -> tuple[float, float]:
        """Its (lat, lon)."""
        return self.lat, self.lon


def folded(text: str) -> str:
    """The text's words, without case, accents and signs."""
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold())).translate(_LETTERS)
    return _SIGNS.sub(" ", text.lower()).strip()


def _has_words(name: str, text: str) -> bool:
    """Whether a name has all words of a text, or the text starts with the name."""
    name, text = f" {folded(name)} ", f" {folded(text)} "
    return text in name or text.startswith(name)


class _List:
    """Names in one text, which a regular expression searches quicker than any loop."""

    def __init__(self, names: Sequence[str]) -> None:
        plain = [*map(folded, names)]
        self._starts = np.cumsum([0, *(len(name) + 1 for name in plain)])
        self._text = "\n".join(["", *plain, ""])

    def fitting(self, text: str) -> Iterator[Ints]:
        """Those that are the text, then start with it, have a word that does, or just hold it."""
        seen = np.empty(0, np.int64)
        for pattern in (f"\n{text}(?=\n)", f"\n{text}", f" {text}", f"{text[0]}(?={text[1:]})"):
            found = islice(re.finditer(pattern, self._text), _MOST_NAMES)
            at = np.searchsorted(self._starts, [match.start() for match in found], "right") - 1
            yield (new := np.setdiff1d(at, seen))
            seen = np.append(seen, new)


class Names:
    """All that has a name in one network."""

    def __init__(self, roads: Roads, towns: Sequence[Town], chargers: Sequence[Charger]) -> None:
        self._roads = roads
        self._towns = sorted(towns, key=lambda t: -(t.population or _USUAL_SIZE.get(t.kind, 50)))
        self._chargers: list[_Thing] = [
            (each.name, "charger", each.place[0], each.place[1])
            for each in chargers
            if isinstance(each.place, tuple)
        ]
        self._road_names = unpack_texts(roads.name_end, roads.name_text, range(len(roads.name_end)))
        self._lists = [
            _List(names)
            for names in (
                [town.name for town in self._towns],
                self._road_names,
                [charger[0] for charger in self._chargers],
            )
        ]
        self._lon, self._lat = np.array([(t.lon, t.lat) for t in self._towns]).reshape(-1, 2).T

    def find(self, text: str, limit: int) -> list[Match]:
        """See `Network.find`."""
        return [match for _, match in islice(self._ranked(text), limit)]

    def one(self, flag: str, text: str) -> Match | None:
        """What a user means by a name; None if nothing has any. It must be just one thing."""
        if not (found := list(islice(self._ranked(text), 200))):
            if not (self._towns or any(self._road_names)):
                return None
            towns = [town.name for town in self._towns]
            close = difflib.get_close_matches(text[:_LONGEST_TEXT], towns, 1)
            mend = f"did you mean {close[0]!r}?" if close else "lat,lon works anywhere"
            raise InputError(
                f"{flag} is {text[:60]!r}, but the network has no town or road of that name, "
                f"and no such node; {mend}"
            )
        best = [match for rank, match in found if rank == found[0][0]]
        rivals = [
            match
            for match in best[1:]
            if folded(match.name) != folded(best[0].name)
            or geo.distance_m(match.lon, match.lat, best[0].lon, best[0].lat) > _SAME_PLACE_M
        ]
        # A part of a word is too little: Mannheim is no Mannheimer Straße.
        if not rivals and _has_words(best[0].name, text):
            return best[0]
        shown = [
            f"{each.name} ({each.kind}{f' near {each.near}' * bool(each.near)}) at "
            f"{each.lat:.5f},{each.lon:.5f}"
            for each in [best[0], *rivals][:_MOST_LISTED]
        ]
        more = len(rivals) + 1 - len(shown)
        shown += [f"at least {count(more, 'other')}"] * bool(more)
        mend = (
            ", or add a town after a comma" * bool(self._towns) if rivals else ", or a whole name"
        )
        raise InputError(
            f"{flag} is {text[:60]!r}, which may be {'; '.join(shown)}. Give a position{mend}"
        )

    def _ranked(self, text: str) -> Iterator[tuple[int, Match]]:
        """Matches with their ranks. A text that names nothing may be a name and then a town."""
        words, found = folded(text[:_LONGEST_TEXT]).split(), False
        for ranked in self._named(" ".join(words), None) if words else ():
            found = True
            yield ranked
        for cut in () if found else range(1, len(words)):
            for towns in islice(self._lists[0].fitting(" ".join(words[cut:])), 2):
                if len(towns):
                    yield from self._named(" ".join(words[:cut]), towns[:20])
                    break

    def _named(self, text: str, within: Ints | None) -> Iterator[tuple[int, Match]]:
        tiers = [each.fitting(text) for each in self._lists]
        for place, group in enumerate(_RANKS):
            found = next(tiers[group])
            listed = (town[:4] for town in map(self._towns.__getitem__, found.tolist()))
            chargers = map(self._chargers.__getitem__, found.tolist())
            for rank, thing in self._within(
                (listed, self._places_of(found), chargers)[group], within
            ):
                yield 2 * place + rank, self._match(*thing)

    def _within(self, things: Iterator[_Thing], towns: Ints | None) -> Iterator[tuple[int, _Thing]]:
        """Those near some towns, the nearest first; with 1 if another town is nearer."""
        if towns is None:
            yield from ((0, thing) for thing in things)
            return
        near = []
        for thing in things:
            metres = geo.distance_m(thing[3], thing[2], self._lon[towns], self._lat[towns]).min()
            if metres < _IN_TOWN_M:
                near.append(
                    (int(self._metres_to_towns(*thing[2:]).min() < metres - 1), metres, thing)
                )
        yield from ((rank, thing) for rank, _, thing in sorted(near))

    def _match(self, name: str, kind: str, lat: float, lon: float) -> Match:
        metres = self._metres_to_towns(lat, lon)
        if kind not in _OTHER_KINDS:
            metres = metres[: metres.argmin()]
        near = self._towns[metres.argmin()].name if len(metres) else ""
        return Match(name, kind, float(lat), float(lon), near)

    def _metres_to_towns(self, lat: float, lon: float) -> Floats:
        return np.asarray(geo.distance_m(lon, lat, self._lon, self._lat))

    def _places_of(self, names: Ints) -> Iterator[_Thing]:
        """A point in the middle of each road with one of these names, the larger roads first."""
        if not len(names):
            return
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        roads, wanted = self._roads, np.zeros(len(self._road_names), bool)
        wanted[names] = True
        arcs = np.flatnonzero(wanted[roads.name])
        arcs = arcs[~roads.have(Trait.BYPASS, arcs)]
        if not len(arcs):
            return
        # Each end's name and cell as one number. Arcs join cells, as does being adjacent.
        nodes = np.stack([roads.tail[arcs], roads.head[arcs]])
        x, y = ((getattr(roads, key)[nodes] + 180) // _CELL_DEGREES for key in ("lon", "lat"))
        keys = (
            (roads.name[arcs].astype(np.int64) << 34)
            + (x.astype(np.int64) << 17)
            + y.astype(np.int64)
        )
        cells, ends = np.unique(keys.ravel(), return_inverse=True)
        pairs = [ends.reshape(2, -1)]
        for step in (1, (1 << 17) - 1, 1 << 17, (1 << 17) + 1):
            pairs.append(np.stack(np.intersect1d(cells + step, cells, True, True)[1:]))
        first, second = np.hstack(pairs)
        links = coo_array((np.ones(len(first)), (first, second)), (len(cells),) * 2)
        road = connected_components(links, directed=False)[1][pairs[0][0]]
        first_segment = roads.first_segment[arcs].astype(np.int64)
        segments: Ints = first_segment + (roads.first_segment[arcs + 1] - first_segment) // 2
        lon, lat = (np.add(*roads.ends(key, segments, arcs)) / 2 for key in ("lon", "lat"))
        sizes = np.bincount(road)
        middle = [(np.bincount(road, each) / sizes)[road] for each in (lon, lat)]
        order = np.lexsort(
            (np.hypot(lon - middle[0], lat - middle[1]), roads.have(Trait.TUNNEL, arcs), road)
        )
        for at in order[np.cumsum(sizes) - sizes][np.argsort(-sizes, kind="stable")].tolist():
            yield (
                self._road_names[roads.name[arcs[at]]],
                "road",
                round(lat[at], 7),
                round(lon[at], 7),
            )
