"""The sheets of an OpenDocument spreadsheet, row by row.

The format says how often a row or a cell repeats. Libraries spell that out, so that one stray cell
far down takes gigabytes.
"""

import datetime
import re
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, iterparse

from eoprofile.files.source import MOST_COLUMNS, Percent

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_SHEET, _ROW = f"{_TABLE}table", f"{_TABLE}table-row"
_BLANKS = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_MOST_BLANKS = 1000
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


class Row(NamedTuple):
    """A row's values, how often it repeats, and the height of each merged cell by its column."""

    values: list[Any]
    repeats: int
    heights: dict[int, int]


def sheets(archive: zipfile.ZipFile) -> dict[str, bool]:
    """Whether each sheet is visible."""
    hidden, found = set[str | None](), {}
    for element in _elements(archive):
        if element.tag == _SHEET:
            found[_name(element)] = element.get(f"{_TABLE}style-name", "") not in hidden
        elif any(each.get(f"{_TABLE}display") == "false" for each in element):
            hidden.add(element.get(f"{_STYLE}name"))
    return found


def rows(archive: zipfile.ZipFile, sheet: str) -> Iterator[Row]:
    """Those of one sheet, without the empty cells at their ends."""
    is_inside = False
    for element in _elements(archive):
        if element.tag == _SHEET:
            if is_inside:
                return
            is_inside = _name(element) == sheet
        elif is_inside and element.tag == _ROW:
            yield _row(element)


def _elements(archive: zipfile.ZipFile) -> Iterator[Element]:
    """Each sheet as it starts, and each row and style once it is whole. No row is kept."""
    parents: list[Element] = []
    with archive.open("content.xml") as file:
        for event, element in iterparse(file, ("start", "end")):
            if event == "start":
                parents.append(element)
                if element.tag == _SHEET and parents[-2].tag == f"{_OFFICE}spreadsheet":
                    yield element
            elif parents.pop().tag in (_ROW, f"{_STYLE}style"):
                yield element
                parents[-1].remove(element)


def _name(sheet: Element) -> str:
    return sheet.get(f"{_TABLE}name", "")


def _row(row: Element) -> Row:
    values, heights, column = list[Any](), {}, 0
    for cell in row:
        count = min(int(cell.get(f"{_TABLE}number-columns-repeated", 1)), MOST_COLUMNS - column)
        if (value := _value(cell)) not in (None, ""):
            values += [None] * (column - len(values)) + [value] * count
            if (height := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                heights[column] = height
        column += count
    return Row(values, int(row.get(f"{_TABLE}number-rows-repeated", 1)), heights)


def _value(cell: Element) -> Any:
    match cell.get(f"{_OFFICE}value-type"):
        case "float" | "currency":
            return float(cell.attrib[f"{_OFFICE}value"])
        case "percentage":
            return Percent(cell.attrib[f"{_OFFICE}value"])
        case "boolean":
            return cell.get(f"{_OFFICE}boolean-value") == "true"
        case "date":
            text = cell.attrib[f"{_OFFICE}date-value"]
            if "T" not in text:
                return datetime.date.fromisoformat(text[:10])
            return datetime.datetime.fromisoformat(text).replace(tzinfo=None)
        case "time" if parts := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
            days, hours, minutes, seconds = map(float, parts.groups("0")[1:])
            span = datetime.timedelta(days, seconds, hours=hours, minutes=minutes)
            return -span if parts[1] else span
    # A formula's error, too, is only in the text that is shown.
    return cell.get(f"{_OFFICE}string-value") or "\n".join(map(_shown, cell.findall(f"{_TEXT}p")))


def _shown(element: Element) -> str:
    if element.tag in _BLANKS:
        return _BLANKS[element.tag] * min(int(element.get(f"{_TEXT}c", 1)), _MOST_BLANKS)
    return (element.text or "") + "".join(_shown(part) + (part.tail or "") for part in element)
