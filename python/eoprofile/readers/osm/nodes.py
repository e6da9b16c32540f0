"""What a node's tags mean to a car."""

import re
from collections.abc import Callable

from eoprofile.network.kinds import Limit, Town
from eoprofile.readers.osm import limits, signs
from eoprofile.readers.osm.access import ACCESS_KEYS, Access, Tags, barrier_access, tagged_access
from eoprofile.readers.osm.extract import Extract

TOWNS = frozenset(["city", "town", "village", "hamlet", "suburb"])
# A node with one of these has a meaning whatever the value.
TELLING_KEYS = ("barrier", *limits.SIZE_KEYS)
HIGHWAYS = signs.HIGHWAYS | {"toll_gantry"}


def is_telling(value_of: Callable[[str], str | None]) -> bool:
    """Whether `take` may have anything to note of a node."""
    return value_of("highway") in HIGHWAYS or any(value_of(key) is not None for key in TELLING_KEYS)


def take(extract: Extract, node: int, tags: Tags) -> None:
    """Notes a barrier, a limit, a toll, a sign or lights."""
    limit = limits.limit_of(tags) if any(key in tags for key in TELLING_KEYS) else Limit()
    if tags.get("barrier") == "toll_booth" or tags.get("highway") == "toll_gantry":
        limit = limit._replace(toll=limits.takes_toll(tags, unless_tagged=True))
    if limit != Limit():
        extract.node_limits[node] = limit
    seasonal = limit.only_open and tagged_access(tags, ACCESS_KEYS) == Access.CLOSED
    if "barrier" in tags and not seasonal and (access := barrier_access(tags)) != Access.OPEN:
        extract.barriers[node] = access
    if sign := signs.sign_of(tags):
        extract.signs[node] = sign


def town_of(tags: Tags, lat: float, lon: float) -> Town:
    """A place that has a name."""
    digits = re.match(
        r"\d{1,9}\b", re.sub(r"(?<=\d)[., ](?=\d{3})", "", tags.get("population", ""))
    )
    return Town(tags["name"], tags["place"], lat, lon, int(digits[0]) if digits else 0)
