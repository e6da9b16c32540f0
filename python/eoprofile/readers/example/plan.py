"""The lie of the land: what every seed has in common. All names are made up."""

from typing import NamedTuple


class Site(NamedTuple):
    """A named place, east (x) and north (y) of the region's corner."""

    name: str
    x_km: float
    y_km: float
    elevation_m: float
    # How far its streets reach; 0 for a pass.
    radius_km: float = 0.0
    charger_kw: float = 0.0

    @property
    def kind(self) -> str:
        """What a map calls it."""
        return "town" if self.radius_km >= 1.5 else "village" if self.radius_km else "pass"


class Road(NamedTuple):
    """A road's class, as OpenStreetMap has them, and its name."""

    kind: str
    name: str = ""


class Valley(NamedTuple):
    """A road along a valley floor, and how far to each side the floor has lanes."""

    road: Road
    towns: tuple[str, ...]
    speed_kmh: float
    reach_km: float


# A site's position in this list is its node id, which the manual promises.
SITES = (
    Site("Aldermouth", 7, 13, 330, 2.6, 150),
    Site("Brenford", 32, 12, 420, 1.9, 50),
    Site("Corvale", 50, 16, 520, 2.4, 150),
    Site("Dunmere", 74, 10, 640, 1.7, 50),
    Site("Eastwick", 96, 18, 780, 2.0, 350),
    Site("Fernhollow", 10, 34, 760, 1.4, 50),
    Site("Glenmarrow", 13, 57, 980, 1.5, 50),
    Site("Highcombe", 31, 43, 1280, 1.2, 22),
    Site("Ivybeck", 46, 27, 1050, 0.8),
    Site("Juniper", 64, 35, 880, 1.3, 50),
    Site("Kestrel", 70, 54, 1230, 1.1, 22),
    Site("Larchwood", 93, 43, 1090, 1.4, 75),
    Site("Mossgill", 39, 65, 1260, 1.0, 11),
    Site("Nettlefold", 97, 61, 1480, 0.7, 11),
    Site("Otterby", 82, 28, 1120, 0.7),
    Site("Pinecrest", 54, 48, 1690, 0.6, 11),
    Site("Quarrend", 19, 24, 1080, 0.6),
    Site("Eagle Pass", 32, 31, 2730),
    Site("Marmot Saddle", 44, 39, 2240),
    Site("Raven Pass", 55, 64, 2410),
    Site("Ibex Pass", 82, 51, 2340),
    Site("Shepherd's Gap", 72, 24, 1460),
    Site("Windy Col", 29, 54, 2150),
)
NODES = {site.name: node for node, site in enumerate(SITES)}

_MAIN_VALLEY = ("Aldermouth", "Brenford", "Corvale", "Dunmere", "Eastwick")
VALLEYS = (
    Valley(Road("primary", "A1"), _MAIN_VALLEY, 80, 5.5),
    Valley(Road("primary", "A2"), ("Aldermouth", "Fernhollow", "Glenmarrow"), 80, 3.5),
    Valley(Road("secondary", "B21"), ("Fernhollow", "Highcombe"), 70, 2.5),
    Valley(Road("secondary", "B22"), ("Glenmarrow", "Mossgill"), 70, 2.5),
    Valley(Road("secondary", "B31"), ("Corvale", "Ivybeck"), 60, 1.5),
    Valley(Road("primary", "A3"), ("Corvale", "Juniper", "Kestrel"), 80, 3.0),
    Valley(Road("primary", "A4"), ("Eastwick", "Larchwood"), 90, 3.2),
    Valley(Road("secondary", "B41"), ("Larchwood", "Nettlefold"), 60, 2.0),
    Valley(Road("secondary", "B11"), ("Dunmere", "Otterby"), 60, 2.0),
)

# The motorway runs south of these towns, with an exit for each.
MOTORWAY = _MAIN_VALLEY
MOTORWAY_KMH = 120.0
MOTORWAY_ROAD = Road("motorway", "M1")

# Mountain roads: over a pass, or up to a village at a dead end. The second place names each.
CLIMBS = (
    ("Highcombe", "Eagle Pass", "Brenford"),
    ("Highcombe", "Marmot Saddle", "Ivybeck"),
    ("Mossgill", "Raven Pass", "Kestrel"),
    ("Kestrel", "Ibex Pass", "Larchwood"),
    ("Juniper", "Shepherd's Gap", "Dunmere"),
    ("Highcombe", "Windy Col", "Mossgill"),
    ("Juniper", "Pinecrest"),
    ("Aldermouth", "Quarrend"),
)
