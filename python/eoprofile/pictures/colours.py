"""The colours of routes, shared by the pictures and the HTML page."""

# Indexed by a profile's label or a route's position in a trade-off, modulo the length. They are
# Okabe and Ito's colours for colour-blind readers, less the yellow, which vanishes on white.
ROUTE_COLOURS: tuple[str, ...] = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#000000",
)


def route_colour(index: int) -> str:
    """The colour for a profile's label or a trade-off's position. The colours repeat."""
    return ROUTE_COLOURS[index % len(ROUTE_COLOURS)]
