"""What every result offers. The methods that draw or save reach up to `outputs` when called."""

from typing import TYPE_CHECKING, Self, cast

from eoprofile.basics.types import Document, PathLike
from eoprofile.routing.results.documents import finite
from eoprofile.routing.results.setting import Setting

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from eoprofile.outputs.features import Shown, Trip


class Result:
    """Plain data: it has a document, and pickles without the network."""

    @property
    def _setting(self) -> Setting:
        raise NotImplementedError

    @property
    def _shown(self) -> Self:
        """What tables and pictures show of it."""
        return self

    def _document(self) -> Document:
        raise NotImplementedError

    @property
    def warnings(self) -> list[str]:
        """Sentences about what a driver should know before relying on this result."""
        raise NotImplementedError

    @property
    def credit(self) -> str:
        """Whom to credit for the road data wherever the result is shown."""
        return self._setting.credit

    def to_dict(self) -> Document:
        """The JSON that the command line prints for it. What is infinite or unknown is None."""
        return cast(Document, finite(self._document() | {"warnings": self.warnings}))

    def _repr_html_(self) -> str | None:
        from eoprofile.outputs import notebook

        return notebook.table(self._shown)


class Showable(Result):
    """A result that can be drawn and saved. Files appear whole or not at all."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the result's chart on `ax`, or in a new pyplot figure, and returns the axes.

        A profile shows energy against starting charge; a route or plan, charge and height along
        the way; a trade-off, energy against time; and a range, its map.
        """
        from eoprofile.outputs.pictures.figure import plot

        return plot(cast("Shown", self._shown), ax)

    def plot_map(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the result over the roads, true to scale, on `ax` or in a new pyplot figure.

        The axes, which it returns, count degrees of longitude and latitude.
        """
        from eoprofile.outputs.pictures.figure import plot_map

        return plot_map(cast("Shown", self._shown), ax)

    def save_geojson(self, path: PathLike) -> None:
        """Writes GeoJSON: routes as lines with heights, stops as points, a range as its outline."""
        from eoprofile.outputs import geojson

        geojson.write(cast("Shown", self), path)

    def save_html(self, path: PathLike) -> None:
        """Writes one interactive page, which needs no network."""
        from eoprofile.outputs.page import write

        write(cast("Shown", self._shown), path)


class Drivable(Showable):
    """A result that consists of routes."""

    def save_gpx(self, path: PathLike) -> None:
        """Writes GPX 1.1: routes as tracks with heights, and stops as waypoints."""
        from eoprofile.outputs import gpx

        gpx.write(cast("Trip", self), path)
