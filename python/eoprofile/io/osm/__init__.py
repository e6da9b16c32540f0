"""Road networks from OpenStreetMap extracts."""

from eoprofile.io.osm.reader import read_osm

__all__ = ["read_osm"]
