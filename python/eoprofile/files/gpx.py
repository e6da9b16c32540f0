"""The points of a GPX file."""

import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from eoprofile.basics.errors import InputError
from eoprofile.files import parquet, workbook
from eoprofile.files.text import TextFile

_DECLARATION = re.compile(r"\A\s*<\?xml.*?\?>", re.DOTALL)


def is_gpx(path: Path) -> bool:
    """Whether a text file starts as XML does."""
    if path.suffix.lower() in (*workbook.ENDINGS, *parquet.ENDINGS):
        return False
    with closing(TextFile(path).text()) as text:
        return next((part for part in text if part.strip()), "").lstrip().startswith("<")


def points(path: Path) -> Iterator[tuple[int, int, str, str, str, str]]:
    """For each point of the tracks, or else the routes: the numbers of its track and its segment,
    and its lat, lon, height and time."""
    routes, track, segment, tracked = [], 0, 0, False
    for element in _elements(path):
        kind = _name(element)
        if kind in ("trkpt", "rtept"):
            texts = {_name(child): (child.text or "").strip() for child in element}
            place = element.get("lat", "?"), element.get("lon", "?")
            point = track, segment, *place, texts.get("ele", ""), texts.get("time", "")
            if kind == "trkpt":
                tracked = True
                yield point
            else:
                routes.append(point)
            element.clear()
        track += kind in ("trk", "rte")
        segment += kind in ("trkseg", "rte")
    yield from () if tracked else routes


def _elements(path: Path) -> Iterator[Element]:
    parser: XMLPullParser[Element] = XMLPullParser(["end"])
    try:
        with closing(TextFile(path).text()) as text:
            for at, part in enumerate(text):
                # The text is decoded already, whatever the declaration says.
                parser.feed(part if at else _DECLARATION.sub("", part))
                events = (event[-1] for event in parser.read_events())
                yield from (event for event in events if isinstance(event, Element))
        parser.close()
    except ParseError as error:
        raise InputError(f"{path} is not valid GPX: {error}") from None


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]
