"""Attributes that are worked out when first read."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as lazy
else:

    class lazy:
        """`cached_property` without the lock of Python 3.11, which all instances share. Under that,
        one result's long search would hold up every other thread's."""

        def __init__(self, compute: Callable[[Any], Any]) -> None:
            self._compute, self.__doc__ = compute, compute.__doc__

        def __get__(self, holder: object, _kind: type | None = None) -> Any:
            if holder is None:
                return self
            return vars(holder).setdefault(self._compute.__name__, self._compute(holder))


__all__ = ["lazy"]
