"""Which vehicles a way or a node admits, and when."""

import math
import re

from eoprofile.network.kinds import Limit
from eoprofile.readers.osm.access import (
    ACCESS_KEYS,
    CAR_CLASSES,
    Access,
    Tags,
    listed,
    tagged_access,
)

_SIZE_KEYS = {
    "height_m": ("maxheight", "maxheight:physical", "maxheight:legal", "maxheight:motorcar"),
    "width_m": ("maxwidth", "maxwidth:physical", "maxwidth:legal"),
    "weight_kg": ("maxweight", "maxweightrating", "maxgcweight", "maxweight:motorcar"),
}
_SIDES = ("forward", "backward")
_TOLL_KEYS = (*(f"toll:{name}" for name in CAR_CLASSES), "toll")
_LANE_KEYS = (*ACCESS_KEYS, "hov", "maxheight", "maxwidth")
SIZE_KEYS = tuple(key for keys in _SIZE_KEYS.values() for key in keys)
KEYS = (
    *(
        key + side
        for key in (*SIZE_KEYS, *_TOLL_KEYS, *(f"{key}:lanes" for key in _LANE_KEYS))
        for side in ("", *(f":{side}" for side in _SIDES))
    ),
    *(f"{key}:{side}:conditional" for key in ACCESS_KEYS for side in _SIDES),
    *(f"{key}:conditional" for key in (*ACCESS_KEYS, "maxweight", "toll")),
    *("seasonal", "winter_service", "snowplowing", "opening_hours"),
)
_THROUGH_TRAFFIC = "for through traffic"
_METRES = {"": 1.0, "m": 1.0, "meter": 1.0, "metre": 1.0, "cm": 0.01, "in": 0.0254, '"': 0.0254}
_KILOGRAMS = {"": 1000.0, "t": 1000.0, "to": 1000.0, "ton": 1000.0, "tonne": 1000.0, "kg": 1.0}
_KILOGRAMS |= {"st": 907.18474, "lt": 1016.0469, "lb": 0.45359237, "cwt": 50.802345}
_NUMBER = r"(\d+(?:[.,]\d+)*)"
_AMOUNT = re.compile(rf'{_NUMBER} *([a-z"]*?)s?\.?')
_FEET = re.compile(
    rf"""{_NUMBER} *(?:'|ft|feet|foot)[ .-]*(?:{_NUMBER} *(?:"|''|in|inch|inches)?)?"""
)
_QUOTES = str.maketrans("′’´″”", "'''" + '""')
_RULE = re.compile(r"([\w-][\w., -]*?) *@ *(\((?:[^()]|\([^()]*\))*\)|[^;]*)")
_TOO_LARGE = re.compile(r"(?:max)?(weight|height|width)(?:rating)? *>=? *(.+)")
_NOT_A_CAR = re.compile(r"[<>]|hazmat|trailer|caravan|\bhgv|fuel")
_BY_DATE = re.compile(
    r"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|summer|winter|spring|autumn)"
)
_NOT_ALL_YEAR = (("winter_service", "no"), ("snowplowing", "no"), ("access", "seasonal"))
_SEASONS = {"spring", "summer", "autumn", "winter"}


def limit_of(tags: Tags, side: str = "") -> Limit:
    """The limit in one direction of a way, or at a node."""
    sizes = {
        field: min(_tagged_size(field, tags, key, side) for key in keys)
        for field, keys in _SIZE_KEYS.items()
    }
    if tags.get("barrier") == "height_restrictor" and math.isinf(sizes["height_m"]):
        sizes["height_m"] = _size("height_m", tags.get("height", ""))
    closed, only_open, partial = list[str](), list[str](), [(math.inf, "")]
    is_closed = tagged_access(tags, ACCESS_KEYS, side) == Access.CLOSED
    for access, condition in _access_rules(tags, side):
        if too_large := _TOO_LARGE.fullmatch(condition.lower()):
            field = next(field for field in sizes if field.startswith(too_large[1]))
            if access == Access.CLOSED:
                sizes[field] = min(sizes[field], _size(field, too_large[2]))
            elif access == Access.LOCAL and field == "weight_kg":
                partial.append((_size(field, too_large[2]), _THROUGH_TRAFFIC))
        elif _NOT_A_CAR.search(condition.lower()):
            continue
        elif access == Access.CLOSED and (only_open or not is_closed):
            closed.append(condition)
        elif access == Access.OPEN and is_closed and _BY_DATE.search(condition.lower()):
            only_open.append(condition)
    for value, condition in _rules(tags.get("maxweight:conditional", "")):
        if value == "none" and condition.startswith("destination"):
            partial.append((sizes["weight_kg"], _THROUGH_TRAFFIC))
            sizes["weight_kg"] = math.inf
        elif not _NOT_A_CAR.search(condition.lower()):
            partial.append((_size("weight_kg", value), condition))
    if seasons := _SEASONS.intersection(listed(tags.get("seasonal", ""))):
        only_open += [] if is_closed else sorted(seasons)
    elif not is_closed and _BY_DATE.search((hours := tags.get("opening_hours", "")).lower()):
        only_open.append(hours)
    elif tags.get("seasonal", "no") != "no" or any(tags.get(k) == v for k, v in _NOT_ALL_YEAR):
        closed.append("at some times of the year")
    return Limit(
        sizes["height_m"],
        sizes["width_m"],
        sizes["weight_kg"],
        "; ".join(closed),
        "; ".join(only_open),
        *min(partial),
    )


def takes_toll(tags: Tags, *, unless_tagged: bool = False) -> bool:
    """Whether a car pays, in some direction or season."""
    for key in _TOLL_KEYS:
        values = [tags[name] for name in (key, *(f"{key}:{s}" for s in _SIDES)) if name in tags]
        values += [value for value, _ in _rules(tags.get(f"{key}:conditional", ""))]
        if values:
            return not {"no", "hgv", "snowmobile", "bus", "bicycle"}.issuperset(values)
    return unless_tagged


def has_no_lane(tags: Tags, side: str) -> bool:
    """Whether each lane in this direction is for car pools, or closed to cars."""
    pools = _lanes(tags, "hov", side)
    if {"designated", "only"}.issuperset(pools if any(pools) else [tags.get("hov")]):
        return True
    lanes = next(filter(any, (_lanes(tags, key, side) for key in ACCESS_KEYS)), [""])
    return all(_access(lane) == Access.CLOSED for lane in lanes)


def _lanes(tags: Tags, key: str, side: str) -> list[str]:
    return (tags.get(f"{key}:lanes:{side}") or tags.get(f"{key}:lanes", "")).split("|")


def _access(value: str) -> Access | None:
    return tagged_access({"access": value}, ("access",))


def _rules(text: str) -> list[tuple[str, str]]:
    """Each value of a conditional tag, with its condition."""
    return [
        (value, condition.strip().removeprefix("(").removesuffix(")").strip())
        for value, condition in _RULE.findall(text)
    ]


def _access_rules(tags: Tags, side: str) -> list[tuple[Access | None, str]]:
    """From the most specific key on, up to one that closes the road or opens it by date."""
    found: list[tuple[Access | None, str]] = []
    for key in ACCESS_KEYS:
        text = tags.get(f"{key}:{side}:conditional") or tags.get(f"{key}:conditional", "")
        found += [(_access(value), condition) for value, condition in _rules(text)]
        opens = any(access and _BY_DATE.search(when.lower()) for access, when in found)
        if opens or tagged_access(tags, (key,), side) == Access.CLOSED:
            break
    return list(dict.fromkeys(found))


def _tagged_size(field: str, tags: Tags, key: str, side: str) -> float:
    """A vehicle takes the lane that admits the most."""
    whole = _size(field, tags.get(f"{key}:{side}") or tags.get(key, ""))
    return min(whole, max(_size(field, lane) for lane in _lanes(tags, key, side)))


def _size(field: str, value: str) -> float:
    """The least of a tag's sizes, in metres or kilograms; inf if it names none."""
    found = [math.inf]
    for item in listed(value.translate(_QUOTES).replace("|", ";").replace("short ton", "st")):
        if field != "weight_kg" and (match := _FEET.fullmatch(item)):
            found.append(0.3048 * _number(match[1]) + 0.0254 * _number(match[2] or "0"))
        elif match := _AMOUNT.fullmatch(item):
            units = _KILOGRAMS if field == "weight_kg" else _METRES
            number = _number(match[1], match[2] in ("kg", "lb"))
            # No road carries a thousand tonnes.
            unit = "kg" if units is _KILOGRAMS and not match[2] and number >= 1000 else match[2]
            found.append(number * units.get(unit, 0))
    return round(min(size for size in found if size > 0), 4)


def _number(text: str, grouped: bool = False) -> float:
    plain = re.sub(r"[.,](?=\d{3}\b)", "", text) if grouped else text
    return float(plain.replace(",", ".")) if len(re.findall("[.,]", plain)) < 2 else 0.0
