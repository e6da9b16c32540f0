"""Takes plain values from the command line without pydantic.

Newer versions of typer convert every value with pydantic, whose import costs more than numpy's.
Here a value that can mean only one thing is taken as it is. All others are left to typer, which so
words every refusal.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, get_args, get_origin

from typer.core import TyperCommand, TyperGroup

_NUMERALS = {int: re.compile(r"-?[0-9]{1,15}"), float: re.compile(r"-?[0-9]{1,15}(\.[0-9]+)?")}


class PlainCommand(TyperCommand):
    """A command whose parameters have no bounds and no parsers, which plain values would skip."""

    def get_params(self, ctx: Any) -> list[Any]:
        return [_taking_plain_values(each) for each in super().get_params(ctx)]


class PlainGroup(TyperGroup):
    """The same for a group of commands."""

    def get_params(self, ctx: Any) -> list[Any]:
        return [_taking_plain_values(each) for each in super().get_params(ctx)]


def _taking_plain_values(parameter: Any) -> Any:
    """Puts the quick conversion before typer's own, if this version of typer has one."""
    kind = getattr(getattr(parameter, "type_descriptor", None), "annotation", None)
    typers = getattr(parameter, "get_runtime_param", None)
    if kind and typers and "get_runtime_param" not in vars(parameter):
        parameter.get_runtime_param = partial(_Conversion, kind, typers)
    return parameter


class _Conversion:
    """Stands in for typer's `RuntimeParam`."""

    def __init__(self, kind: Any, typers: Callable[[], Any]) -> None:
        self._kind, self._typers = kind, typers

    def __getattr__(self, name: str) -> Any:
        return getattr(self._typers(), name)

    def coerce(self, value: Any, *arguments: Any, **keywords: Any) -> Any:
        kind = self._kind
        if get_origin(kind) is list:
            if value is None:
                return ()
            if get_args(kind) == (str,) and type(value) in (list, tuple) and all(map(_text, value)):
                return list(value)
        elif value is None or (_text(value) if kind is str else type(value) is kind):
            return value
        elif kind in _NUMERALS and _NUMERALS[kind].fullmatch(str(value)):
            return kind(value)
        return self._typers().coerce(value, *arguments, **keywords)


def _text(value: object) -> bool:
    return type(value) is str and value.isprintable()
