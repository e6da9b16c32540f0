"""How long the roads take."""

from collections.abc import Callable
from copy import copy
from functools import cached_property
from typing import Self

import numpy as np

from eoprofile import _core
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats, Mask
from eoprofile.network.motion import Motion
from eoprofile.network.roads import Roads


class Timetable:
    """Driving times: from the motion if turns have costs, or else from speeds or given durations.

    Attributes:
        measured: The arcs whose speeds are means, with all stops in them.
    """

    def __init__(
        self,
        core: _core.Roads,
        roads: Roads,
        speed_kmh: Floats,
        measured: Mask,
        *,
        moving: Callable[[], Motion] | None = None,
        duration_s: Floats | None = None,
    ) -> None:
        self._core = core
        self._roads = roads
        self.speed_kmh = speed_kmh
        self.measured = measured
        self._moving = moving
        self._motion: Motion | None = None
        self._clock: _core.Clock | None = None
        self.clock_is_indexed = False
        self.duration_s = duration_s
        self.is_known = duration_s is not None or not np.isnan(speed_kmh[:1]).any()

    def on(self, core: _core.Roads) -> Self:
        """The same times, for these roads with some of them closed."""
        if not self._roads.is_vast():
            self.motion()
        other = copy(self)
        other._core, other._clock, other.clock_is_indexed = core, None, False
        return other

    def motion(self) -> Motion | None:
        """The motion, if turns have costs. Of that on vast roads, only the clock is kept."""
        if self._motion or not self._moving:
            return self._motion
        motion = self._moving()
        if not self._roads.is_vast():
            self._motion = motion
        elif self._clock is None:
            self._clock = _core.Clock(self._core, motion.seconds)
        return motion

    def sizes(self) -> tuple[Floats, Floats, _core.Clock | None]:
        """Each segment's metres, and each segment's and turn's seconds or else the clock."""
        if self._moving and self._roads.is_vast():
            return self._roads.length_m, np.empty(0), self.clock
        return self._roads.length_m, self.all_seconds, None

    @cached_property
    def all_seconds(self) -> Floats:
        """For each segment, and then for any turns; none if they are not known."""
        if motion := self.motion():
            return motion.seconds
        if self.duration_s is not None or not self.is_known:
            return np.empty(0) if self.duration_s is None else self.duration_s
        seconds: Floats = self._roads.length_m / np.repeat(
            self.speed_kmh, np.diff(self._roads.first_segment)
        )
        seconds *= 3.6
        return seconds

    @property
    def clock(self) -> _core.Clock:
        """The times in the core, built for the first query that needs them."""
        if not self.is_known:
            raise InputError("this router knows no driving times; give from_energies duration_s=")
        if self._clock is None:
            motion = self.motion()
            seconds = motion.seconds if motion else self.all_seconds
            self._clock = self._clock or _core.Clock(self._core, seconds)
        return self._clock
