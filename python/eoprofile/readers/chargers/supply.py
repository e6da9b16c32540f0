"""The plugs and powers that a row gives, from its texts."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from eoprofile.basics.errors import InputError
from eoprofile.files import numerals
from eoprofile.network import plugs
from eoprofile.readers.chargers.formats import Format, Outlet

# A larger figure is in watts, or the sum over a station's ports.
_MOST_KW = 1500.0
_WITH_UNIT = re.compile(r"(.*[\d\s])(k?w)", re.IGNORECASE)
_PLUG_WITH_POWER = re.compile(
    r"(.+?)(?:[:=@] ?(\d[\d.,]* ?(?:k?w)?)|[ (](\d[\d.,]* ?k?w)\)?)", re.IGNORECASE
)
_NO_PLUG = re.compile(
    r"([\W\d]|unknown|unbekannt|not specified|ac|dc|yes|no|true|false|level|l(?=\d)|fast|rapid|slow"
    r"|ultra|hpc|normal|standard|charg(er|ing))*",
    re.IGNORECASE,
)
_HOW_MANY = re.compile(r"\(\d+ ?[x×]?\)|\b\d+ ?[x×](?= |$)|(?<= )[x×] ?\d+\b", re.IGNORECASE)
_LONGEST_PLUG = 100
# P and T are the AFDC's codes for "planned" and "temporarily unavailable".
_NOT_OPEN = re.compile(
    r"[pt]$|(planned|proposed|closed|removed|decommissioned|under construction|inoperative"
    r"|broken|defe[ck]t(ive)?|faulted|faulty|inactive|offline|disused|dismantled"
    r"|out ?of ?(service|order)|no[nt][ -]operational|(temporarily )?unavailable"
    r"|in wartung|au.{1,2}er betrieb|geplant)\b"
)
_FLAGS = dict.fromkeys(["true", "t", "yes", "y", "oui", "vrai", "wahr"], 1) | dict.fromkeys(
    ["false", "f", "no", "n", "non", "faux", "falsch"], 0
)
_LEVELS = {"level1": "level ?1", "level2": "level ?2", "dc_fast": "level ?3|dc.?fast"}


class Supply(NamedTuple):
    """What a station offers.

    Attributes:
        plugs: Each kind with its kW, which is 0 if it is not known.
        power_kw: The highest that is stated, or 0.
        levels: The levels of its ports, which stand in for powers that are not known.
        notes: Keys of the report, for what was assumed.
    """

    plugs: tuple[tuple[str, float], ...] = ()
    power_kw: float = 0.0
    levels: frozenset[str] = frozenset()
    notes: frozenset[str] = frozenset()


@lru_cache(maxsize=4096)
def joined(*parts: Supply) -> Supply:
    """What several offer together."""
    powers: dict[str, float] = {}
    for kind, kw in (plug for part in parts for plug in part.plugs):
        powers[kind] = max(powers.get(kind, 0), kw)
    return Supply(
        tuple(sorted(powers.items())),
        max((part.power_kw for part in parts), default=0),
        frozenset().union(*(part.levels for part in parts)),
        frozenset().union(*(part.notes for part in parts)),
    )


@lru_cache(maxsize=4096)
def of_outlets(form: Format, outlets: tuple[Outlet, ...], shared: str) -> Supply | None:
    """What a row's outlets offer; None if all are out of use."""
    parts = [_of_outlet(form, outlet) for outlet in outlets]
    supply = joined(*(part for part in parts if part is not None))
    if None in parts and supply == Supply():
        return None
    if supply.power_kw:
        return supply
    kw, notes = _listed_kw(shared)
    return joined(limited(supply, kw), Supply(notes=notes))


@lru_cache(maxsize=4096)
def limited(supply: Supply, kw: float) -> Supply:
    """With the power of the whole station, if it is known. That serves if no plug has its own."""
    if not kw:
        return supply
    told = any(own for _, own in supply.plugs)
    pairs = tuple(
        (kind, min(own, kw) if told else _carried(kind, kw)) for kind, own in supply.plugs
    )
    return supply._replace(plugs=pairs, power_kw=kw)


@lru_cache(maxsize=1024)
def of_ports(*counts: str) -> Supply:
    """From the numbers of Level 1, Level 2 and DC fast ports."""
    levels = zip(_LEVELS, counts, strict=True)
    return Supply(levels=frozenset(key for key, text in levels if count(f"{key} ports", text)))


@lru_cache(maxsize=4096)
def assumed(supply: Supply, levels: tuple[tuple[str, float], ...]) -> tuple[Supply, str | None]:
    """Gives each plug without a power that of its level. Also the strongest level so used."""
    level_kw = dict(levels)
    used, pairs = set() if supply.power_kw else set(supply.levels), []
    for kind, kw in supply.plugs:
        suited = {"level1"} if kind == "domestic" else set(supply.levels)
        if kind in (*plugs.ALTERNATING_KW, "other"):
            suited.discard("dc_fast")
        elif kind not in ("tesla", "nacs"):
            suited &= {"dc_fast"}
        if suited and not kw:
            level = max(sorted(suited), key=level_kw.__getitem__)
            used.add(level)
            kw = _carried(kind, level_kw[level])
        pairs.append((kind, kw))
    if not used:
        return supply, None
    level = max(sorted(used), key=level_kw.__getitem__)
    return Supply(tuple(pairs), max(supply.power_kw, level_kw[level])), level


@lru_cache(maxsize=1024)
def is_closed(status: str) -> bool:
    """Whether a status says that nobody can charge there now."""
    return bool(_NOT_OPEN.match(" ".join(status.lower().split())))


def count(what: str, text: str) -> int | None:
    """How many there are, with 1 for "true"; None if the text does not say."""
    if _is_unknown(text):
        return None
    if number := re.fullmatch(r"'?(\d{1,6})([.,]0+)?", text):
        return int(number[1])
    if text.lower() not in _FLAGS:
        raise InputError(f"the count of {what} is {text[:40]!r}; it must be a whole number")
    return _FLAGS[text.lower()]


@lru_cache(maxsize=4096)
def station_kw(text: str, marks: str) -> float:
    """A station's power, or 0 if it is not known. `marks` are the decimal marks in use."""
    if _is_unknown(text):
        return 0
    kw = _kw(text, marks, _MOST_KW)
    if not 0 < kw <= _MOST_KW:
        raise _out_of_range(text, "for watts, call it power_w" if kw > 0 else "")
    return kw


@lru_cache(maxsize=4096)
def _of_outlet(form: Format, outlet: Outlet) -> Supply | None:
    number = count(f"{outlet.kind or 'its'} plugs", outlet.number)
    if number == 0:
        return Supply()
    if is_closed(form.decoded("status", outlet.status)):
        return None
    powers = [
        _listed_kw(text.strip()) for text in re.split(r"[;|]|(?<=\d) ?/|, ", outlet.power) if text
    ]
    kws = [kw for kw, _ in powers]
    strongest_kw = max(kws, default=0) or _electric_kw(form, outlet)
    names = [name for name in re.split(form.separator, outlet.plug) if name.strip()]
    if outlet.kind and (number or strongest_kw):
        names = [outlet.kind]
    if len(kws) != len(names) or not any(kws):
        kws = [strongest_kw] * len(names)
    level = form.decoded("level", outlet.level).lower()
    levels = frozenset(key for key, pattern in _LEVELS.items() if re.search(pattern, level))
    return joined(
        Supply((), strongest_kw, levels),
        *(Supply(notes=notes) for _, notes in powers),
        *(_of_plug(form, name, kw) for name, kw in zip(names, kws, strict=True)),
    )


def _of_plug(form: Format, text: str, kw: float) -> Supply:
    """From a name, which may end in a power."""
    name, notes = " ".join(text.split())[:_LONGEST_PLUG], frozenset[str]()
    if own := _PLUG_WITH_POWER.fullmatch(name):
        name, (kw, notes) = own[1].strip(), _listed_kw(own[2] or own[3])
    named = _kinds(form.decoded("plug", name))
    kinds = [kind for each in named for kind in (form.ccs if len(each) > 1 else each)]
    return Supply(tuple((kind, _carried(kind, kw)) for kind in kinds), kw, notes=notes)


def _kinds(name: str) -> list[tuple[str, ...]]:
    """What each plug in a name may be. It may hold several, as "CCS/CHAdeMO" does."""
    if _is_unknown(name) or _NO_PLUG.fullmatch(name):
        return []
    name = re.sub(r"(?i)\b(type?|ccs|combo) ([12])\b", r"\1\2", _HOW_MANY.sub(" ", name))
    parts = [plugs.recognised(part) for part in re.split(r"[/+&]| (?:and|or|und|oder|-) ", name)]
    if len(parts) > 1 and all(parts):
        return parts
    whole, words = plugs.recognised(name), [plugs.recognised(word) for word in name.split()]
    # "Type2 Combo" is one plug.
    is_one = whole in [("ccs1",), ("ccs2",)] and ("ccs1", "ccs2") in words
    if not all(words):
        return [whole or ("other",)]
    return [whole, *(kinds for kinds in words if kinds == ("chademo",))] if is_one else words


def _carried(kind: str, kw: float) -> float:
    """Lists give a charge point's power to all its plugs, even to a household socket."""
    return min(kw, plugs.ALTERNATING_KW.get(kind, math.inf))


def _listed_kw(text: str) -> tuple[float, frozenset[str]]:
    """A connector's power, and notes. Registers write 0 for "not known", and mix up the units."""
    kw = 0 if _is_unknown(text) else _kw(text, ".", numerals.LEAST_GROUPED - 1)
    if not 0 <= kw <= 1000 * _MOST_KW:
        raise _out_of_range(text, "")
    if kw > _MOST_KW:
        return kw / 1000, frozenset(["powers_assumed_in_watts"])
    if 0 < kw < 1 and text.endswith(" W"):
        return round(kw * 1000, 3), frozenset(["powers_assumed_in_kilowatts"])
    return kw, frozenset()


def _electric_kw(form: Format, outlet: Outlet) -> float:
    """Volts × amperes × phases, rounded as on a nameplate; 0 if that gives nothing sensible."""
    if not (outlet.volts and outlet.amps):
        return 0
    volts, amps = numerals.parse([outlet.volts, outlet.amps], ".", 999)[0].tolist()
    current = form.decoded("current", outlet.current).lower()
    phases = 1.0
    if re.search("(3|three).?phase", current):
        # The voltage should be that to neutral, but many give that between the lines.
        phases = 3 if volts < 300 else math.sqrt(3)
    elif re.search("(2|two).?phase", current) and volts < (150 if "split" in current else 300):
        phases = 2
    kw = volts * amps * phases / 1000
    return round(kw, 1 if kw < 10 else 0) if volts > 0 and 1 <= kw <= _MOST_KW else 0


def _kw(text: str, marks: str, most_kw: float) -> float:
    number, factor = text, 1.0
    if with_unit := _WITH_UNIT.fullmatch(text):
        number, factor = with_unit[1].strip(), 1.0 if len(with_unit[2]) == 2 else 0.001
    values, faults = numerals.parse([number], set(marks), most_kw / factor)
    if faults:
        raise InputError(f"the power {faults[0]}")
    return round(float(values[0]) * factor, 6)


def _out_of_range(text: str, mend: str) -> InputError:
    return InputError(
        f"the power is {text[:40]!r}; it must be above 0 and at most {_MOST_KW:g} kW; "
        + (mend or "leave it out if it is not known")
    )


def _is_unknown(text: str) -> bool:
    return numerals.is_nothing(text) or text.lower() in ("unknown", "?")
