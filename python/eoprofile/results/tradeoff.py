"""Routes that trade time against energy."""

from eoprofile.results.route import Route
from eoprofile.results.showable import Drivable


class Tradeoff(list[Route], Drivable):
    """Routes from the fastest to the thriftiest. Each takes longer and arrives with more."""

    def __repr__(self) -> str:
        if len(self) < 2:
            return f"<Tradeoff: {', '.join(map(repr, self))}>"
        fastest, thriftiest = (
            f"{route.duration_s / 60:.0f} min and {route.energy_kwh:.3f} kWh"
            for route in (self[0], self[-1])
        )
        return f"<Tradeoff: {len(self):,} routes, from {fastest} to {thriftiest}>"
