"""How a router travels, to another process or to a Dask worker: as the recipe to make it.

A network that is in a file travels as that file's name, and the routers of a process share it.
"""

import threading
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Generic, Self, TypeVar
from weakref import WeakValueDictionary

from eoprofile.basics.errors import InputError
from eoprofile.basics.memory import Cache
from eoprofile.network import container
from eoprofile.network.network import Network

T = TypeVar("T")

_networks = WeakValueDictionary[tuple[Path, bytes], Network]()
# A worker gets the same router with each of its tasks, and must not build its index each time.
_arrived = Cache[Any](4)
_lock = threading.RLock()


class LacksNetworkError(InputError):
    """A recipe came without its network, and this process cannot read that from a file."""


@dataclass(frozen=True)
class SavedNetwork:
    """Stands for a network, by the path and the checksum of its file if it has one."""

    file: tuple[Path, bytes] | None

    def load(self) -> Network:
        if self.file is None:
            raise LacksNetworkError("the network has no file")
        with _lock:
            try:
                network = _networks.get(self.file) or Network.load(self.file[0])
            except InputError as error:
                raise LacksNetworkError(str(error)) from None
            if network._file != self.file:
                raise LacksNetworkError(
                    f"{self.file[0]} has changed since this router was made from it"
                )
            return _networks.setdefault(self.file, network)


@dataclass(frozen=True)
class Recipe(Generic[T]):
    """The call that makes a router, and a token that all its copies share."""

    make: Callable[..., T]
    arguments: dict[str, Any]
    token: uuid.UUID = field(default_factory=uuid.uuid4)

    def without_network(self) -> Self:
        """A small copy, which only a process that can read the network's file can follow."""
        absent = SavedNetwork(self.arguments["network"]._file)
        return replace(self, arguments=self.arguments | {"network": absent})

    def lightest(self) -> Self:
        """The smallest copy that a process on this machine can follow."""
        file = getattr(self.arguments.get("network"), "_file", None)
        return self.without_network() if file and file[1] == container.checksum(file[0]) else self

    def follow(self) -> T:
        """A new router."""
        arguments = {
            name: value.load() if isinstance(value, SavedNetwork) else value
            for name, value in self.arguments.items()
        }
        return self.make(**arguments)

    def follow_once(self) -> T:
        """The router that this process has made when the recipe last arrived, or a new one."""
        with _lock:
            router: T = _arrived.get(self.token) or _arrived.keep(self.token, self.follow())
            return router
