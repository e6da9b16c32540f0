"""The map of a saved page, which holds all that it will ever show."""

import numpy as np

from eoprofile.basics.types import Document, Floats
from eoprofile.outputs import features
from eoprofile.outputs.features import Shown
from eoprofile.outputs.page import basemap
from eoprofile.outputs.page.basemap import lines
from eoprofile.outputs.page.basemap.world import World
from eoprofile.routing.results.range import Range


def under(result: Shown) -> Document | None:
    """None without coordinates. A pickled result has lost its network, so it has no `sheet`."""
    if not result._setting.has_coordinates:
        return None
    lon, lat = _focus(result)
    if (roads := features.roads_under(result)) is None:
        return {"middle": World.around(lon).middle, "sheet": None}
    ground = basemap.Basemap(roads, *features.landmarks_under(result))
    drawn = ground.legend() | {"sheet": ground.around(lon, lat)}
    if isinstance(result, Range):
        segments = ground.world.project(*result._lines())
        drawn["reach"] = lines.of_segments(segments, basemap.MAX_SEGMENTS // 2)
    return drawn


def _focus(result: Shown) -> tuple[Floats, Floats]:
    """The longitudes and latitudes of the points that matter."""
    trip = result[0]._trip if isinstance(result, list) else result._trip
    points = [np.array([(site.lon, site.lat) for site in trip.sites])]
    if isinstance(result, Range):
        import shapely

        points.append(shapely.get_coordinates(result.outline))
    else:
        traces = (line.route.trace for line in features.lines(result))
        points += [np.column_stack([trace.lon, trace.lat]) for trace in traces]
    lon, lat = np.vstack(points).T
    return lon, lat
