"""Why no road connects two places."""

import numpy as np

from eoprofile.basics.types import Ints
from eoprofile.network.kinds import Trait
from eoprofile.network.places import Located
from eoprofile.routing.results.setting import Source

_TRAITS = {
    Trait.AT_BARRIER: "a barrier",
    Trait.BESIDE_CLOSED_ROAD: "roads without access for cars",
    Trait.CUT: "the edge of the map",
}


def explain(source: Source, places: tuple[Located, Located], names: tuple[str, str]) -> str:
    """Which of the two is cut off, and by what."""
    end, met, barred = source.core.stranded(*places)
    return f"{names[end]} is cut off{_cause(source, met, barred, leaving=end == 0)}"


def _cause(source: Source, arcs: Ints, barred: Ints, *, leaving: bool) -> str:
    roads, closures = source.atlas.roads, source.closures
    if closures and (closing := closures.causes(roads, arcs, barred)):
        return f" by {' and '.join(closing)}"
    traits = np.bitwise_or.reduce(roads.traits[arcs]) if len(roads.traits) else 0
    if causes := [words for trait, words in _TRAITS.items() if traits & trait]:
        return f" by {' or '.join(causes)}"
    tail, head = roads.junctions(roads.tail), roads.junctions(roads.head)
    inside = np.zeros(len(roads.node_ids), bool)
    inside[tail[arcs]] = inside[head[arcs]] = True
    if (inside[tail] != inside[head]).any():
        return f": one-way roads or forbidden turns lead only {'to' if leaving else 'from'} it"
    return ": its roads join no others, as on an island or at the edge of the map"
