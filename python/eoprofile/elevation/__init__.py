"""Heights of the ground: `terrain` samples the rasters that one driver a format finds."""
