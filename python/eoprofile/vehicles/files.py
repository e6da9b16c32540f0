"""Vehicles as TOML.

The keys are the arguments of `Vehicle` and of its model. A file that one release wrote must
open in all later ones: so a key is never renamed or redefined, and a new key has a default.
"""

import dataclasses
import difflib
import inspect
import json
import tomllib
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any, TypeVar

from eoprofile.basics import checks
from eoprofile.basics.errors import InputError
from eoprofile.files.text import read_text
from eoprofile.vehicles.consumption import ConsumptionModel, in_our_units
from eoprofile.vehicles.pattern import PatternModel
from eoprofile.vehicles.physics import PhysicsModel
from eoprofile.vehicles.road_load import RoadLoadModel

FORMAT = 2
KINDS = {
    "pattern": PatternModel,
    "physics": PhysicsModel,
    "consumption": ConsumptionModel,
    "road-load": RoadLoadModel,
}

T = TypeVar("T")


def read(path: Path, vehicle_class: Callable[..., T]) -> T:
    """The vehicle in a file; it is named after the file unless it names itself."""
    text = read_text(path)
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    try:
        version = checks.whole_number("format", table.pop("format", FORMAT), least=1)
        if version > FORMAT:
            raise InputError(f"it has format {version}, which needs a newer eoprofile")
        return from_table({"name": path.stem, **table}, vehicle_class)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def from_table(table: dict[str, Any], vehicle_class: Callable[..., T]) -> T:
    """The vehicle with a file's keys and values. It uses the table up."""
    _check_table(table, vehicle_class, "")
    keys = inspect.signature(vehicle_class).parameters
    table["model"] = _model("model", _kind(table["model"]), table["model"], keys)
    if "road_model" in table:
        table["road_model"] = _model("road_model", RoadLoadModel, table["road_model"], keys)
    return vehicle_class(**table)


def to_toml(vehicle: Mapping[str, Any]) -> str:
    """The file for the arguments of a vehicle."""
    model, road_model = vehicle["model"], vehicle["road_model"]
    kind = next((kind for kind, cls in KINDS.items() if type(model) is cls), None)
    if kind is None:
        raise InputError("a vehicle whose model is your own code cannot be saved as TOML")
    top = {"format": FORMAT, "name": vehicle["name"], **vehicle, "model": None, "road_model": None}
    if hasattr(road_model or model, "mass_kg"):
        del top["mass_kg"]  # It stands with the model, so that it can be edited there.
    text = _lines(top)
    if road_model:
        text += "\n# This table gives the energies. Without it, [model] does.\n[road_model]\n"
        text += _lines(dataclasses.asdict(road_model))
    return f"{text}\n[model]\n{_lines({'kind': kind, **dataclasses.asdict(model)})}"


def hint(word: object, known: Collection[str]) -> str:
    """The end of a message about an unknown word."""
    close = difflib.get_close_matches(str(word).lower(), known, n=1)
    guess = f"did you mean {close[0]!r}? Choose" if close else "choose"
    return f"{guess} from {', '.join(known)}"


def _kind(table: object) -> Callable[..., object]:
    if not isinstance(table, dict) or "kind" not in table:
        raise InputError(f"it needs a table [model] with the key kind: one of {', '.join(KINDS)}")
    kind = table.pop("kind")
    plain = kind.lower().replace("_", "-") if isinstance(kind, str) else kind
    return KINDS[checks.choice("kind", plain, KINDS)]


def _model(
    name: str, model_class: Callable[..., object], table: object, vehicle_keys: Collection[str]
) -> object:
    if not isinstance(table, dict):
        raise InputError(f"{name} must be a table, under the line [{name}]")
    if model_class is ConsumptionModel:
        table = in_our_units(table)
    for key in table:
        if key in vehicle_keys and key not in inspect.signature(model_class).parameters:
            raise InputError(f"the key {key!r} belongs above the line [{name}]")
    _check_table(table, model_class, f" in [{name}]")
    return model_class(**table)


def _check_table(table: Mapping[str, object], target: Callable[..., object], where: str) -> None:
    """Fails unless the table's keys can be the arguments of `target`."""
    parameters = inspect.signature(target).parameters
    for key in table:
        if key not in parameters:
            raise InputError(f"unknown key {key!r}{where}; {hint(key, parameters)}")
    for key, parameter in parameters.items():
        if parameter.default is parameter.empty and key not in table:
            raise InputError(f"the key {key!r} is missing{where}")


def _lines(table: Mapping[str, object]) -> str:
    return "".join(f"{k} = {_value(v)}\n" for k, v in table.items() if v is not None)


def _value(value: object) -> str:
    if isinstance(value, tuple) and value and isinstance(value[0], tuple):
        return "[\n" + "".join(f"    {_value(row)},\n" for row in value) + "]"
    # JSON's numbers, lists and strings are TOML's too, except that TOML also escapes DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
