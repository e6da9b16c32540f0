"""A trip with stops for charging."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

from eoprofile.basics.types import Document
from eoprofile.basics.wording import count, duration
from eoprofile.outputs.terminal import layout

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.table import Table

_MOST_PROBLEMS = 5


def blocks(document: Document) -> Iterator["RenderableType"]:
    """The totals, and a row for each drive and each stop."""
    plan, chargers = document["plan"], document["chargers"]
    left_out = {
        "other_operator_count": "of other operators",
        "wrong_plug_count": "with no plug that fits",
        "too_slow_count": "too slow",
        "off_road_count": "too far from a road",
    }
    notes = [f"{chargers['count']:,} given"]
    notes += [f"{chargers[key]:,} {words}" for key, words in left_out.items() if chargers[key]]
    stops = count(len(plan["stops"]), "stop")
    if plan["stops"]:
        stops = f"{duration(plan['stopped_s'])} of it at {stops}"
    yield layout.facts(
        [
            *layout.setting(document),
            *layout.trip(document),
            ("Chargers", ", ".join(notes)),
            *(("", f"{key.replace('_', ' ')}: {n:,}") for key, n in chargers["report"].items()),
            *(("", words) for words in chargers["problems"][:_MOST_PROBLEMS]),
            ("Time", f"{duration(plan['duration_s'])}, {stops}"),
            ("Route", f"{plan['distance_m'] / 1000:,.1f} km, {plan['energy_kwh']:z.3f} kWh"),
            ("Arrival", layout.charge(plan["arrival_kwh"], document)),
            *[("Buffer", layout.charge(document["buffer_kwh"], document))]
            * (document["buffer_kwh"] > 0),
        ]
    )
    yield _table(plan, document["vehicle"]["capacity_kwh"])
    if direct := plan["without_buffer"]:
        lowest = layout.charge(direct["min_charge_on_route_kwh"], document)
        yield layout.paragraph(
            f"Only the buffer calls for a stop. With --buffer 0 the trip takes "
            f"{duration(direct['duration_s'])}, and the charge falls to {lowest}."
        )
    yield from layout.notes(document)


def _table(plan: Document, capacity_kwh: float) -> "Table":
    table = layout.table("", "Time\nmin", "From\nkWh", "\n%", "To\nkWh", "\n%", words=1)
    table.add_column("", overflow="fold")

    def add(verb: str, seconds: float, start_kwh: float, end_kwh: float, words: str) -> None:
        charges = (
            (f"{kwh:.2f}", f"{100 * kwh / capacity_kwh:.0f}") for kwh in (start_kwh, end_kwh)
        )
        layout.add_row(table, verb, f"{seconds / 60:,.0f}", *itertools.chain(*charges), words)

    via = itertools.count(1)
    for leg, stop in zip(plan["legs"], [*plan["stops"], None], strict=True):
        km = f"{leg['distance_m'] / 1000:,.1f} km"
        passed = [str(next(via)) for _ in leg["leg_arrivals_kwh"][1:]]
        km += f", by via {' and '.join(passed)}" * bool(passed)
        if leg["distance_m"] or passed or not plan["stops"]:
            add("drive", leg["duration_s"], leg["start_kwh"], leg["arrival_kwh"], km)
        if stop:
            power = f"{stop['power_kw']:g} kW{'' if stop['power_is_known'] else ' (assumed)'}"
            where = f"{stop['place']['lat']:.5f},{stop['place']['lon']:.5f}"
            words = ", ".join(filter(None, [stop["name"], power, stop["plug"], f"at {where}"]))
            add("charge", stop["duration_s"], stop["arrival_kwh"], stop["departure_kwh"], words)
    return table
