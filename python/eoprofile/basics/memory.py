"""How much memory there is, the refusal of work that needs more, and a cache that fits in."""

import ctypes
import gc
import math
import os
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Generic, TypeVar

from eoprofile.basics.errors import InputError

T = TypeVar("T")

OVERRIDE = "EOPROFILE_MEMORY_GB"
_M_ARENA_MAX = -8
_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


class Cache(Generic[T]):
    """Keeps the values that were used last, and always the newest. Threads can share it.

    Attributes:
        total: The sum of their sizes, which is at most `most`. By default each counts as 1.
    """

    def __init__(self, most: float, size: Callable[[T], int] = lambda _value: 1) -> None:
        self._most, self._size, self.total = most, size, 0
        self._entries: dict[Hashable, tuple[T, int]] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> T | None:
        """The value, if it is kept."""
        with self._lock:
            if entry := self._entries.pop(key, None):
                self._entries[key] = entry
            return entry[0] if entry else None

    def keep(self, key: Hashable, value: T) -> T:
        """Like `dict.setdefault`. A value that has grown since it was kept is measured again."""
        with self._lock:
            value, before = self._entries.pop(key, (value, 0))
            self._entries[key] = value, (size := self._size(value))
            self.total += size - before
            while self.total > self._most and len(self._entries) > 1:
                self.total -= self._entries.pop(next(iter(self._entries)))[1]
            return value

    def forget(self, key: Hashable) -> None:
        """Drops the value, if it is kept."""
        with self._lock:
            self.total -= self._entries.pop(key, (None, 0))[1]

    def __len__(self) -> int:
        return len(self._entries)


def limit() -> float:
    """In bytes: what the user allows, or else the machine's memory or its container's share."""
    if text := os.environ.get(OVERRIDE):
        with suppress(ValueError):
            if float(text) > 0:
                return float(text) * 1e9
        raise InputError(f"{OVERRIDE} is {text[:60]!r}; it must be a number of gigabytes above 0")
    installed = math.inf
    with suppress(AttributeError, ValueError, OSError):
        installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return min([installed, *_group_limits()])


def require(need: float, what: str, ways_out: str) -> None:
    """Fails if `what` would `need` more bytes than there are."""
    if need > (most := limit()):
        source = f"{OVERRIDE} allows" if os.environ.get(OVERRIDE) else "this machine has"
        raise InputError(
            f"{what} would need about {need / 1e9:,.3g} GB of memory, and {source} "
            f"{most / 1e9:,.3g} GB; {ways_out}. To try anyway, set {OVERRIDE} to "
            f"{math.ceil(need / 1e9)} or more"
        )


def _group_limits() -> Iterator[int]:
    """Those of this process's control group and the groups above it, in versions 2 and 1."""
    lines = []
    with suppress(OSError):
        lines = _OWN_GROUPS.read_text(errors="replace").splitlines()
    for line in lines:
        controllers, _, group = line.partition(":")[2].partition(":")
        if controllers and "memory" not in controllers.split(","):
            continue
        root, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            # A group without a limit says "max", and a container may hide those above its own.
            with suppress(OSError, ValueError):
                yield int((_GROUPS / root / folder / name).read_text())


def give_back() -> None:
    """Returns freed memory to the system. The C library of Linux would keep much of it."""
    gc.collect()
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)


def share_among_threads() -> None:
    """Keeps that library from growing a heap of its own for each of many threads."""
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 2)
