"""The share of some trips that a vehicle can do, against its starting charge."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from eoprofile.basics.types import Floats, PathLike
from eoprofile.basics.wording import count
from eoprofile.outputs.colours import ROUTE_COLOURS, route_colour
from eoprofile.outputs.pictures import canvas
from eoprofile.routing.results.profiles import Profiles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZE_IN = (8.0, 4.8)
_PERCENT = np.linspace(0, 100, 401)
_DASHES = ("solid", "dashed", "dotted")


class Needs:
    """How many trips need each share of the battery, and how many need more than all of it."""

    def __init__(self) -> None:
        self.counts = np.zeros(len(_PERCENT) + 1, np.int64)

    def add(self, need_kwh: Floats, capacity_kwh: float) -> None:
        """Counts some trips in."""
        steps = np.searchsorted(_PERCENT, np.round(need_kwh / capacity_kwh * 100, 9))
        self.counts += np.bincount(steps, minlength=len(self.counts))


def plot(many: Profiles, ax: "Axes | None") -> "Axes":
    """One vehicle's line, beside any that `ax` has."""
    setting, needs = many._setting, Needs()
    needs.add(many.min_charge_kwh.ravel()[many._has_road], setting.capacity_kwh)
    name = (setting.document["vehicle"] or {}).get("name", "battery")
    ax = canvas.axes(ax, size_in=_SIZE_IN)
    _draw(ax, [(name, setting.capacity_kwh, needs)], "trip", many.fastest, setting.credit)
    return ax


def save_fleet_figure(
    vehicles: Iterable[tuple[str, float, Needs]],
    path: PathLike,
    *,
    noun: str,
    fastest: bool,
    credit: str,
) -> None:
    """Saves a line for each name, capacity and needs. `noun` is what those count."""
    figure = canvas.new_figure(*_SIZE_IN)
    _draw(figure.add_subplot(), vehicles, noun, fastest, credit)
    canvas.save(figure, path)


def _draw(
    ax: "Axes", vehicles: Iterable[tuple[str, float, Needs]], noun: str, fastest: bool, credit: str
) -> None:
    if not ax.lines:
        many = f"{noun.title()}s"
        canvas.chart(ax, "Starting charge (% of the battery)", f"{many} that it can do (%)")
        canvas.title(
            ax, f"{many} within reach, by the {'fastest' if fastest else 'thriftiest'} route"
        )
        canvas.credit(ax, credit)
    for name, capacity_kwh, needs in vehicles:
        total, done = int(needs.counts.sum()), np.cumsum(needs.counts[:-1])
        outcome = f"{done[-1]:,} of {count(total, noun)}"
        if done[-1] == total > 0:
            outcome = f"all {total:,} from {np.ceil(_PERCENT[np.argmax(done)]):g}%"
        title = canvas.literal(name, letters=40).lstrip("_")
        ax.step(
            _PERCENT,
            100 * done / max(total, 1),
            where="post",
            color=route_colour(len(ax.lines)),
            linestyle=_DASHES[len(ax.lines) // len(ROUTE_COLOURS) % len(_DASHES)],
            linewidth=2,
            label=f"{title}, {capacity_kwh:g} kWh: {outcome}",
        )
    ax.set(xlim=(0, 100), ylim=(0, 102))
    if ax.lines:
        canvas.legend(ax)
