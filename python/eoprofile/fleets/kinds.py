"""Each row's vehicle, payload and temperature. The rows of one kind share a router."""

import difflib
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats, Ints
from eoprofile.files.numerals import is_nothing
from eoprofile.files.table import Rows
from eoprofile.fleets.tasks import Kind
from eoprofile.vehicles import Conditions, Vehicle, energy
from eoprofile.vehicles.charging import Curve
from eoprofile.vehicles.model import HEAVIEST_KG
from eoprofile.vehicles.weather import MILD_C

# A charger of up to this power is taken to supply alternating current.
_MOST_AC_KW = 22.0


@dataclass(frozen=True)
class Base:
    """The vehicle, the day and the battery of the router that a run starts from."""

    vehicle: Vehicle | None
    day: Conditions
    capacity_kwh: float


class Fleet:
    """The vehicles of a run: those that were given, and those that its rows have named.

    Args:
        given: The first is for the rows that name none.
        opener: Makes a vehicle from a preset's name or the path of a file.
        folder: Where such a file is looked for first.
    """

    def __init__(
        self,
        base: Base,
        given: Sequence[Vehicle],
        opener: Callable[[str], Vehicle],
        folder: Path = Path(),
    ) -> None:
        self.vehicles, self.given_count = list(given), max(len(given), 1)
        self.base = base
        self._opener, self._folder = opener, folder
        self._numbers = {_plain(vehicle.name): at for at, vehicle in enumerate(given)}
        if len(self._numbers) < len(given):
            raise InputError("two of the vehicles have the same name; give each a name of its own")
        parts = {name: name.partition("-") for name in Vehicle.presets()}
        # Shorter makes look like the first letters of a number plate.
        self._makes = {make for make, _, _ in parts.values() if len(make) > 2}
        self._presets = {
            _plain(spelling): name
            for name, (_, _, model) in parts.items()
            for spelling in (name, name.replace("volkswagen", "vw"), model)
            if len(_plain(spelling)) > 3 or spelling == name
        }
        self._number = lru_cache(maxsize=4096)(self._look_up)

    def is_named_in(self, texts: list[str]) -> bool:
        """Whether a column holds models. It may as well hold number plates, or "van"."""
        names = [text for text in dict.fromkeys(texts) if not is_nothing(text)]
        known = [*self._numbers, *self._presets]

        def is_a_model(name: str) -> bool:
            words = re.findall(r"[^\W_]+", name.casefold())
            return (
                name.lower().endswith(".toml")
                or (len(words) > 1 and not any(map(str.isdigit, name)))
                or (bool(words) and words[0] in self._makes)
                or bool(difflib.get_close_matches(_plain(name), known, 1, 0.8))
            )

        return not names or any(map(is_a_model, names[:1000]))

    def numbers(self, rows: Rows) -> Ints:
        """Each row's position among `vehicles`; -1 where it names none that is known."""
        found = np.full(len(rows), -1)
        for row, number in enumerate(map(self._number, rows.texts("vehicle"))):
            if isinstance(number, str):
                rows.fail(row, number)
            else:
                found[row] = number
        return found

    def capacities_kwh(self) -> Floats:
        """Those of the vehicles' batteries."""
        return np.array([car.capacity_kwh for car in self.vehicles] or [self.base.capacity_kwh])

    def kind(self, load: Floats) -> Kind | None:
        """That of a row of `loads`; None if it is the base's own."""
        if self.base.vehicle is None:
            return None
        vehicle, temperature_c = self.vehicles[int(load[0])], self._day(load).temperature_c
        if not np.isnan(load[1]):
            vehicle = vehicle.replace(payload_kg=float(load[1]))
        is_base = (vehicle, temperature_c) == (self.base.vehicle, self.base.day.temperature_c)
        return None if is_base else Kind(load.tobytes(), vehicle, temperature_c)

    def used(self, loads: Floats) -> tuple[Floats, Floats]:
        """The payload and the temperature of each row, whether it names them or not."""
        own_kg = np.array([car.payload_kg for car in self.vehicles] or [0])
        usual_kg, usual_c = own_kg[loads[:, 0].astype(np.int64)], self.base.day.temperature_c
        return (
            np.where(np.isnan(loads[:, 1]), usual_kg, loads[:, 1]),
            np.nan_to_num(loads[:, 2], nan=MILD_C if usual_c is None else usual_c),
        )

    def curve(self, load: Floats, kw: float) -> Curve:
        """What a row's battery takes from a charger of some power."""
        if not self.vehicles:
            return ((0.0, kw),)
        vehicle, cold = self.vehicles[int(load[0])], energy.weather(self._day(load)).charging()
        if kw <= _MOST_AC_KW:
            kw = min(kw, vehicle.ac_limit_kw or kw)
        steps = vehicle.charging_curve or ((0.0, np.inf),)
        return tuple((fraction, min(kw, most * cold)) for fraction, most in steps)

    def _day(self, load: Floats) -> Conditions:
        return self.base.day if np.isnan(load[2]) else self.base.day._at(float(load[2]))

    def _look_up(self, text: str) -> int | str:
        if is_nothing(text):
            return -1
        is_file = text.lower().endswith(".toml")
        key = text if is_file else _plain(text)
        if key not in self._numbers and key in self._presets:
            key = _plain(self._presets[key])
        if key not in self._numbers:
            try:
                beside = is_file and (self._folder / text).is_file()
                source = str(self._folder / text) if beside else self._presets.get(key, text)
                if not is_file and key not in self._presets:
                    close = difflib.get_close_matches(key, self._presets, 1)
                    guess = f"did you mean {self._presets[close[0]]!r}?" if close else ""
                    return f"there is no vehicle {text[:40]!r}; {guess or 'see eoprofile vehicles'}"
                vehicle = self._opener(source)
            except (InputError, OSError, ValueError) as error:
                return str(error)
            if vehicle not in self.vehicles:
                self.vehicles.append(vehicle)
            self._numbers[key] = self.vehicles.index(vehicle)
        return self._numbers[key]


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def loads(rows: Rows, vehicles: Ints, read: Collection[str]) -> Floats:
    """For each row: its vehicle's number, its payload and its temperature, or NaN for no change."""
    found = np.full((len(rows), 3), np.nan)
    found[:, 0] = vehicles
    if "payload" in read:
        found[:, 1] = rows.numbers("payload", least=0, most=HEAVIEST_KG, optional=True)
    if "temperature" in read:
        found[:, 2] = rows.numbers("temperature", least=-60, most=60, optional=True)
    found += 0.0  # -0 and 0 are one kind.
    return found


def distinct(rows: Floats) -> tuple[Floats, Ints]:
    """The kinds among some rows, and which of them each row is of."""
    code = np.zeros(len(rows), np.int64)
    for column in rows.T:
        values, again = np.unique(column, return_inverse=True)
        code = code * len(values) + again
    _, first, again = np.unique(code, return_index=True, return_inverse=True)
    return rows[first], again
