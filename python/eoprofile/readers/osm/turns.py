"""An automaton over forbidden sequences of arcs, and the graph that it unfolds into."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from eoprofile.basics.types import Ints
from eoprofile.network.roads import Roads
from eoprofile.readers.osm.copies import Ban, Bypasses, Unfolded

Arcs: TypeAlias = tuple[int, ...]


class Turns:
    """Which arcs may follow which.

    A car's *state* is the longest run of its last arcs with which a forbidden sequence starts, or
    else just its last arc. As in Aho and Corasick's matcher, that is all it must remember, however
    the sequences overlap.

    Attributes:
        head: Each arc's head.
        opposite: For each arc, the one that runs back along the same line, or -1.
    """

    def __init__(self, roads: Roads, opposite: Ints) -> None:
        self.roads = roads
        # Memory views yield plain ints quickly, without the memory of lists.
        self.head, self.opposite = roads.head.data, opposite.data
        self._by_tail = np.argsort(roads.tail, kind="stable").data
        degrees = np.bincount(roads.tail, minlength=len(roads.node_ids))
        self._first_out = np.append(0, np.cumsum(degrees)).data
        # For each start of a forbidden sequence, the arcs that would complete one.
        self._forbidden: dict[Arcs, set[int]] = {}
        self._ending_with: dict[int, list[Arcs]] = {}
        # For each hop, the arcs that are banned after it.
        self._bans: dict[Arcs, dict[int, Ban]] = {}

    def leaving(self, junction: int) -> list[int]:
        """All the arcs that leave a junction."""
        return self._by_tail[self._first_out[junction] : self._first_out[junction + 1]].tolist()

    def forbid(self, driven: Arcs, arcs: Iterable[int]) -> None:
        """Forbids each of `arcs` right after `driven`."""
        if arcs := set(arcs):
            self._remember(driven)
            self._forbidden[driven] |= arcs

    def ban(self, hop: Arcs, arc: int, ban: Ban) -> None:
        """Makes `arc` a bypass right after `hop`, unless it is forbidden there.

        A ban can be lifted, so `step` and `moves` do not heed it.
        """
        self._remember(hop)
        self._bans.setdefault(hop, {})[arc] = ban

    def _remember(self, driven: Arcs) -> None:
        for end in range(1, len(driven) + 1):
            if driven[:end] not in self._forbidden:
                self._forbidden[driven[:end]] = set()
                self._ending_with.setdefault(driven[end - 1], []).append(driven[:end])

    def states_after(self, arc: int) -> set[Arcs]:
        """The states in which a car can be at the end of an arc."""
        return {(arc,), *self._ending_with.get(arc, ())}

    def step(self, state: Arcs, arc: int) -> Arcs | None:
        """The state after driving on along `arc`; None if that is forbidden."""
        after = None
        for start in range(len(state)):
            forbidden = self._forbidden.get(driven := state[start:])
            if forbidden is not None:
                if arc in forbidden:
                    return None
                if after is None and (*driven, arc) in self._forbidden:
                    after = (*driven, arc)
        return after or (arc,)

    def moves(self, state: Arcs) -> Iterator[Arcs]:
        """The states that one more arc leads to."""
        for arc in self.leaving(self.head[state[-1]]):
            if after := self.step(state, arc):
                yield after

    def _bans_after(self, state: Arcs) -> dict[int, Ban]:
        """Only a hop's first arc is on a carriageway, so a state ends with at most one hop."""
        for start in range(len(state) - 1):
            if bans := self._bans.get(state[start:]):
                return bans
        return {}

    def unfold(self) -> Unfolded:
        """The graph with a copy of a junction for each state in which something is remembered."""
        roads, junction_count = self.roads, len(self.roads.node_ids)
        states: list[Arcs] = sorted(state for state in self._forbidden if len(state) == 1)
        node_of = {state: junction_count + at for at, state in enumerate(states)}
        head = roads.head.astype(np.int64)
        head[[arc for (arc,) in states]] = list(node_of.values())
        duplicates, bypasses, bans = [], [], []
        for state in states:  # The list grows as longer states are reached.
            banned = self._bans_after(state)
            for after in self.moves(state):
                if after in self._forbidden and after not in node_of:
                    node_of[after] = junction_count + len(states)
                    states.append(after)
                arc = after[-1]
                duplicate = node_of[state], node_of.get(after, self.head[arc]), arc
                if arc in banned:
                    bypasses.append(duplicate)
                    bans.append(banned[arc])
                else:
                    duplicates.append(duplicate)
        tails, heads, originals = _columns(duplicates)
        return Unfolded(
            junction=np.append(np.arange(junction_count), roads.head[[s[-1] for s in states]]),
            tail=np.append(roads.tail, tails),
            head=np.append(head, heads),
            original=np.append(np.arange(len(head)), originals),
            bypasses=Bypasses(*_columns(bypasses), bans),
        )


def _columns(arcs: list[tuple[int, int, int]]) -> tuple[Ints, Ints, Ints]:
    tail, head, original = np.array(arcs, np.int64).reshape(-1, 3).T
    return tail, head, original
