"""How a router travels to another process: as the recipe to build it, which runs there once."""

import threading
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eoprofile._types import Indices
from eoprofile.errors import InputError
from eoprofile.io import container
from eoprofile.network import Network

if TYPE_CHECKING:
    from eoprofile.router import Router

# A worker gets the same router with every task, and holds none in between.
_MOST_KEPT = 2
_kept: dict[uuid.UUID, "Router"] = {}
_lock = threading.Lock()


@dataclass(frozen=True)
class Recipe:
    """The call that made a router, and a token that all its copies share."""

    make: Callable[..., "Router"]
    arguments: dict[str, Any]
    token: uuid.UUID = field(default_factory=uuid.uuid4)


@dataclass(frozen=True)
class SavedNetwork:
    """Stands for a network that another process can load from its file."""

    path: Path
    checksum: bytes

    def load(self) -> Network:
        """The network, unless the file has changed."""
        network = Network.load(self.path)
        if network._file != (self.path, self.checksum):
            raise InputError(f"{self.path} has changed since this router was made from it")
        return network


def pack(router: "Router") -> tuple[Any, ...]:
    """What `Router.__reduce__` returns. A network that is in a file stays there."""
    recipe, network, atlas = router._recipe, router.network, router._atlas
    order = atlas.known_order
    if network and network._file and network._file[1] == container.checksum(network._file[0]):
        arguments = recipe.arguments | {"network": SavedNetwork(*network._file)}
        recipe = Recipe(recipe.make, arguments, recipe.token)
    if len(atlas.roads.order):
        order = None
    return _unpack, (recipe, order, router.has_index)


def _unpack(recipe: Recipe, order: Indices | None, indexed: bool) -> "Router":
    with _lock:
        router = _kept.pop(recipe.token, None) or _build(recipe)
        _kept[recipe.token] = router
        if len(_kept) > _MOST_KEPT:
            del _kept[next(iter(_kept))]
        if router._atlas.known_order is None:
            router._atlas.known_order = order
        return router.build_index() if indexed else router


def _build(recipe: Recipe) -> "Router":
    arguments = {
        name: value.load() if isinstance(value, SavedNetwork) else value
        for name, value in recipe.arguments.items()
    }
    return recipe.make(**arguments)
