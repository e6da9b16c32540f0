"""The methods that turn a result into a picture or a file. Each imports its worker when called."""

from typing import TYPE_CHECKING, cast

from eoprofile._types import PathLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from eoprofile.results.features import Result, Trip


class Showable:
    """A result that can be drawn and saved. Files appear whole or not at all."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the result's chart on `ax`, or in a new pyplot figure, and returns the axes.

        A profile shows energy against starting charge; a route or plan, charge and height along
        the way; a trade-off, energy against time; and a range, its map.
        """
        from eoprofile.pictures.figure import plot

        return plot(cast("Result", self), ax)

    def plot_map(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the result over the roads, true to scale, on `ax` or in a new pyplot figure.

        The axes, which it returns, count degrees of longitude and latitude.
        """
        from eoprofile.pictures.figure import plot_map

        return plot_map(cast("Result", self), ax)

    def save_geojson(self, path: PathLike) -> None:
        """Writes GeoJSON: routes as lines with heights, stops as points, a range as its outline."""
        from eoprofile.io import geojson

        geojson.write(cast("Result", self), path)

    def save_html(self, path: PathLike) -> None:
        """Writes one interactive page, which needs no network."""
        from eoprofile.page import write

        write(cast("Result", self), path)


class Drivable(Showable):
    """A result that consists of routes."""

    def save_gpx(self, path: PathLike) -> None:
        """Writes GPX 1.1: routes as tracks with heights, and stops as waypoints."""
        from eoprofile.io import gpx

        gpx.write(cast("Trip", self), path)
