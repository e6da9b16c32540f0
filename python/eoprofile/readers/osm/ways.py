"""What a way's tags mean to a car."""

from typing import NamedTuple

from eoprofile.network.kinds import KINDS, Limit, Trait
from eoprofile.readers.osm import limits, speeds
from eoprofile.readers.osm.access import ACCESS_KEYS, CAR_CLASSES, Access, Tags, tagged_access

FERRY_ROUTES = ("ferry", "shuttle_train")
_DIRECTIONS = ("forward", "backward")
_ONEWAY_KEYS = (*(f"oneway:{name}" for name in CAR_CLASSES), "oneway")
# Tags that say, each in its way, that an ordinary car may not or cannot.
_NOT_FOR_ANY_CAR = {
    "impassable": {"yes"},
    "status": {"impassable"},
    "smoothness": {"impassable", "very_horrible", "horrible"},
    "4wd_only": {"yes"},
    "ice_road": {"yes"},
    "winter_road": {"yes"},
    "surface": {"ice", "snow"},
    "disused": {"yes"},
    "abandoned": {"yes"},
}
# All that `judge` looks at. Few ways differ in these, so verdicts can be shared.
KEYS = frozenset(
    [
        *("highway", "route", "ferry", "duration", "service", "junction", "area"),
        *(
            "tunnel",
            "bridge",
            "motorroad",
            "expressway",
            "tracktype",
            "driving_side",
            "oneway:conditional",
            "hov",
        ),
        *_NOT_FOR_ANY_CAR,
        *limits.KEYS,
        *(f"{key}:{direction}" for key in ACCESS_KEYS for direction in _DIRECTIONS),
        *ACCESS_KEYS,
        *_ONEWAY_KEYS,
        *speeds.SPEED_KEYS,
    ]
)
_ONEWAY = (
    dict.fromkeys(["yes", "true", "1"], (True, False))
    | dict.fromkeys(["-1", "reverse"], (False, True))
    | dict.fromkeys(["no", "false", "0", "alternating"], (True, True))
    | {"reversible": (False, False)}
)
_LOCAL_SERVICES = {
    "alley",
    "drive-through",
    "drive_through",
    "driveway",
    "parking",
    "parking_aisle",
}
_CAR_FERRIES = {"motorway", "trunk", "primary", "secondary", "tertiary", "unclassified"}


class Verdict(NamedTuple):
    """How cars use a way. The pairs hold forward, then backward."""

    access: tuple[Access, ...] = (Access.CLOSED, Access.CLOSED)
    speed_kmh: tuple[float, ...] = (speeds.FERRY_KMH, speeds.FERRY_KMH)
    off_ground: bool = False
    ferry: bool = False
    # Of the whole crossing; 0 if unknown.
    duration_s: float = 0
    # The keys under which the report counts the way.
    notes: tuple[str, ...] = ()
    kind: int = 0
    traits: int = 0
    limit: tuple[Limit, ...] = (Limit(), Limit())
    # 1 if it says that traffic keeps left, and -1 if right.
    keeps_left: int = 0


def judge(tags: Tags) -> Verdict:
    """The verdict on a way with these tags."""
    ferry = tags.get("route") in FERRY_ROUTES
    highway = tags.get("highway", "")
    if not ferry and highway not in speeds.CLASS_KMH:
        return Verdict()
    invited = tagged_access(tags, ("motorcar", "motor_vehicle"))
    if not ferry and highway in ("track", "pedestrian") and not invited:
        return Verdict(notes=("ways_dropped_as_tracks",) if highway == "track" else ())
    if tags.get("area") == "yes":
        return Verdict(notes=("ways_dropped_as_areas",))
    directions, notes = _directions(tags)
    if not any(directions):
        return Verdict(notes=("ways_dropped_as_reversible",))
    access_of = _ferry_access if ferry else _road_access
    limit = tuple(limits.limit_of(tags, direction) for direction in _DIRECTIONS)
    # A road that opens for a season is judged as in that season.
    seasonal = (
        any(each.only_open for each in limit) and tagged_access(tags, ACCESS_KEYS) == Access.CLOSED
    )
    opened = {**tags, "motorcar": "yes"} if seasonal else tags
    access = tuple(
        access_of(opened, direction) if allowed else Access.CLOSED
        for direction, allowed in zip(_DIRECTIONS, directions, strict=True)
    )
    if not any(access):
        return Verdict(notes=(f"{'ferries' if ferry else 'ways'}_dropped_closed_to_cars",))
    if "oneway:conditional" in tags:
        notes += ("ways_kept_despite_conditions",)
    verdict = Verdict(
        access,
        kind=KINDS.index("ferry" if ferry else highway),
        traits=_traits(tags, ferry),
        limit=limit,
        keeps_left={"left": 1, "right": -1}.get(tags.get("driving_side", ""), 0),
    )
    if ferry:
        duration_s = speeds.duration_s(tags.get("duration", ""))
        return verdict._replace(off_ground=True, ferry=True, duration_s=duration_s, notes=notes)
    kmh, guessed = zip(*(speeds.speed_kmh(tags, side) for side in _DIRECTIONS), strict=True)
    if any(guessed):
        notes += ("speeds_guessed_for_unreadable_limit",)
    off_ground = bool(verdict.traits & (Trait.TUNNEL | Trait.BRIDGE))
    most_kmh = speeds.surface(tags)[1]
    speed_kmh = tuple(min(each, most_kmh) for each in kmh)
    return verdict._replace(speed_kmh=speed_kmh, off_ground=off_ground, notes=notes)


def _traits(tags: Tags, ferry: bool) -> int:
    ring = tags.get("junction") in ("roundabout", "circular")
    tunnel = tags.get("tunnel", "no") not in ("no", "building_passage")
    level = Trait.TUNNEL * tunnel | Trait.BRIDGE * (tags.get("bridge", "no") != "no")
    level |= Trait.EXPRESSWAY * ("yes" in (tags.get("motorroad"), tags.get("expressway")))
    surface = 0 if ferry else speeds.surface(tags)[0]
    return Trait.TOLL * limits.takes_toll(tags) | Trait.ROUNDABOUT * ring | level | surface


def _directions(tags: Tags) -> tuple[tuple[bool, bool], tuple[str, ...]]:
    value = next((tags[key] for key in _ONEWAY_KEYS if key in tags), "").strip().lower()
    if value in _ONEWAY:
        return _ONEWAY[value], ()
    motorway = tags.get("highway") in ("motorway", "motorway_link")
    implied = motorway or tags.get("junction") in ("roundabout", "circular")
    return (True, not implied), ("directions_guessed_for_unreadable_oneway",) if value else ()


def _road_access(tags: Tags, direction: str) -> Access:
    unfit = any(tags.get(key, "").lower() in bad for key, bad in _NOT_FOR_ANY_CAR.items())
    if unfit or limits.has_no_lane(tags, direction):
        return Access.CLOSED
    access = tagged_access(tags, ACCESS_KEYS, direction)
    service = tags.get("service") if tags["highway"] == "service" else None
    if access is None:
        access = Access.CLOSED if service == "emergency_access" else Access.OPEN
    if service in _LOCAL_SERVICES or tags["highway"] in ("track", "pedestrian"):
        return min(access, Access.LOCAL)
    return access


def _ferry_access(tags: Tags, direction: str) -> Access:
    """Most ferries carry no cars, so one must say that it does. All aboard are customers."""
    access = tagged_access(tags, CAR_CLASSES, direction)
    if access is None and (tags.get("ferry") in _CAR_FERRIES or tags["route"] == "shuttle_train"):
        return Access.CLOSED if tagged_access(tags, ("access",)) == Access.CLOSED else Access.OPEN
    return Access.OPEN if access else Access.CLOSED
