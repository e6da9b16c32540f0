"""An OSRM request's URL, with OSRM's code for each fault."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TypeAlias
from urllib.parse import parse_qsl

from eoprofile.server.gate import KEY_PARAMETERS
from eoprofile.server.osrm import polyline
from eoprofile.server.replies import RefusalError

# Whether each profile takes the fastest route.
PROFILES = {"driving": True, "car": True, "eco": False}
_FLAG, _NUMBER = "true|false", r"-?(?:\d{1,15}(?:\.\d*)?|\.\d+)(?:[eE]-?\d{1,2})?"
_INDEXES = r"\d{1,9}(;\d{1,9})*"
ROUTE_ANNOTATIONS = ("duration", "distance", "speed", "weight", "datasources", "nodes", "energy")
_EXCLUDED = {"toll": "tolls", "motorway": "motorways", "ferry": "ferries", "unpaved": "unpaved"}


def _each(element: str) -> str:
    """One for each coordinate, of which any may be left empty."""
    return f"({element})?(;({element})?)*"


def _some(words: Collection[str]) -> str:
    return f"({'|'.join(words)})(,({'|'.join(words)}))*"


_GENERAL = {
    "radiuses": _each(f"{_NUMBER}|unlimited"),
    "bearings": _each(r"\d{1,3},\d{1,3}"),
    "approaches": _each("unrestricted|curb|opposite"),
    "hints": "[^&]*",
    "generate_hints": _FLAG,
    "skip_waypoints": _FLAG,
    "snapping": "default|any",
    "exclude": r"\w+(,\w+)*",
    "vehicle": ".{1,200}",
    "payload_kg": _NUMBER,
    "temperature_c": _NUMBER,
}
# For each service, the pattern of each option's value.
GRAMMAR = {
    "route": _GENERAL
    | {
        "alternatives": rf"{_FLAG}|\d{{1,3}}",
        "steps": _FLAG,
        "annotations": f"{_FLAG}|{_some(ROUTE_ANNOTATIONS)}",
        "geometries": "polyline|polyline6|geojson",
        "overview": "simplified|full|false|by_legs",
        "continue_straight": f"default|{_FLAG}",
        "waypoints": _INDEXES,
    },
    "table": _GENERAL
    | {
        "sources": f"all|{_INDEXES}",
        "destinations": f"all|{_INDEXES}",
        "annotations": _some(["duration", "distance", "energy"]),
        "fallback_speed": _NUMBER,
        "fallback_coordinate": "input|snapped",
        "scale_factor": _NUMBER,
    },
    "nearest": _GENERAL | {"number": r"\d{1,9}"},
}
_PATH = re.compile(r"/(\w+)/v(\d+)/([\w-]+)/(.+)", re.DOTALL)
_POSITION = re.compile(f"({_NUMBER}),({_NUMBER})", re.ASCII)
_POLYLINE = re.compile(r"polyline(6?)\((.*)\)")
_MOST_NEAREST = 100
_LACKING = {"bearings", "approaches", "snapping", "continue_straight", "waypoints"}

# The vehicle's name, its payload, the temperature, and what to avoid.
Setting: TypeAlias = tuple[str | None, float | None, float | None, tuple[str, ...]]


@dataclass
class Asked:
    """A request that is well formed.

    Attributes:
        positions: Pairs of lon and lat.
        given: The options as they were written.
    """

    service: str
    fastest: bool
    positions: list[tuple[float, float]]
    given: dict[str, str]
    radii_m: list[float]
    sources: Sequence[int]
    destinations: Sequence[int]
    setting: Setting

    @property
    def wants_alternative(self) -> bool:
        return len(self.positions) == 2 and self.given.get("alternatives", "0") not in (
            "0",
            "false",
        )

    @property
    def is_plain(self) -> bool:
        """Whether it asks for just one nearest point or one fastest route, without steps."""
        if self.service == "nearest":
            return "number" not in self.given
        is_simple = not self.wants_alternative and self.given.get("steps") != "true"
        return self.service == "route" and self.fastest and len(self.positions) == 2 and is_simple


def refusal(code: str, message: str) -> RefusalError:
    """OSRM's status is always 400."""
    return RefusalError(400, code, message)


def parse(path: str, query: str) -> Asked:
    """Raises a `RefusalError` unless the request can be answered just as it asks."""
    if not (match := _PATH.fullmatch(path)):
        raise refusal("InvalidUrl", "the path must be /SERVICE/v1/PROFILE/COORDINATES")
    service, version, profile, coordinates = match.groups()
    if service not in GRAMMAR:
        raise refusal("InvalidService", f"the services are {', '.join(GRAMMAR)}, not {service}")
    if version != "1":
        raise refusal("InvalidVersion", "the only version is v1")
    if profile not in PROFILES:
        raise refusal("InvalidValue", f"the profiles are driving and eco, not {profile}")
    positions, given = _positions(coordinates), _options(service, query)
    count = len(positions)
    if (count != 1) if service == "nearest" else (count < 2):
        wanted = "just one coordinate" if service == "nearest" else "at least two coordinates"
        raise refusal("InvalidOptions", f"{service} takes {wanted}")
    if _LACKING & given.keys():
        _check_supported(given, count)
    radii = (text or "unlimited" for text in _elements(given, "radiuses", count))
    radii_m = [math.inf if text == "unlimited" else float(text) for text in radii]
    if min(radii_m) < 0:
        raise refusal("InvalidOptions", "a radius must not be negative")
    ends = _indexes(given, "sources", count), _indexes(given, "destinations", count)
    return Asked(service, PROFILES[profile], positions, given, radii_m, *ends, _setting(given))


def _positions(text: str) -> list[tuple[float, float]]:
    if text.endswith(".flatbuffers"):
        raise refusal("InvalidOptions", "the only format is json")
    text = text.removesuffix(".json")
    if encoded := _POLYLINE.fullmatch(text):
        positions = polyline.decode(encoded[2], 6 if encoded[1] else 5)
    else:
        pairs = [*map(_POSITION.fullmatch, text.split(";"))]
        positions = [(float(p[1]), float(p[2])) for p in pairs if p] if all(pairs) else None
    if positions is None:
        raise refusal(
            "InvalidQuery", "write the coordinates as lon,lat;lon,lat or as polyline(...)"
        )
    for at, (lon, lat) in enumerate(positions):
        if abs(lon) > 180 or abs(lat) > 90:
            raise refusal("InvalidValue", f"coordinate {at} is not on Earth; write lon,lat")
    return positions


def _options(service: str, query: str) -> dict[str, str]:
    given = dict(parse_qsl(query, keep_blank_values=True))
    for name, value in given.items():
        if name in KEY_PARAMETERS:
            continue
        if (pattern := GRAMMAR[service].get(name)) is None:
            known = ", ".join(GRAMMAR[service])
            raise refusal("InvalidQuery", f"{service} has no option {name[:40]!r}, only {known}")
        if not re.fullmatch(pattern, value, re.ASCII):
            raise refusal("InvalidQuery", f"the option {name} cannot be {value[:40]!r}")
    for name in ("fallback_speed", "scale_factor", "number"):
        if float(given.get(name, 1)) <= 0:
            raise refusal("InvalidOptions", f"{name} must be above 0")
    if int(given.get("number", 1)) > _MOST_NEAREST:
        raise refusal("TooBig", f"number may be at most {_MOST_NEAREST}")
    return given


def _check_supported(given: dict[str, str], count: int) -> None:
    """Refuses what we lack, where it would change the answer."""
    bearings, sides = (_elements(given, name, count) for name in ("bearings", "approaches"))
    lacking = {
        "bearings": any(each and not each.endswith(",180") for each in bearings),
        "approaches": bool({*sides} - {"", "unrestricted"}),
        "snapping": given.get("snapping") == "any",
        "continue_straight": given.get("continue_straight") == "true" and count > 2,
        "waypoints": list(_indexes(given, "waypoints", count)) != list(range(count)),
    }
    for name in (name for name, matters in lacking.items() if matters):
        raise refusal("InvalidOptions", f"{name}={given[name][:40]} is not supported")


def _elements(given: dict[str, str], name: str, count: int) -> list[str]:
    elements = given[name].split(";") if given.get(name) else [""] * count
    if len(elements) != count:
        raise refusal(
            "InvalidOptions", f"{name} has {len(elements)} elements for {count} coordinates"
        )
    return elements


def _indexes(given: dict[str, str], name: str, count: int) -> Sequence[int]:
    if given.get(name, "all") == "all":
        return range(count)
    if max(indexes := [*map(int, given[name].split(";"))]) >= count:
        raise refusal("InvalidOptions", f"{name} has {max(indexes)}, but the last is {count - 1}")
    return indexes


def _setting(given: dict[str, str]) -> Setting:
    excluded = given["exclude"].split(",") if "exclude" in given else []
    if not _EXCLUDED.keys() >= set(excluded):
        raise refusal("InvalidValue", f"exclude takes {', '.join(_EXCLUDED)}")
    kg, degrees = (float(given[n]) if n in given else None for n in ("payload_kg", "temperature_c"))
    return given.get("vehicle"), kg, degrees, tuple(sorted({_EXCLUDED[each] for each in excluded}))
