"""The syntax of DIMACS files: comments, one "p" line, and records of whole numbers.

A file is taken in blocks of lines. A regular expression checks each block and numpy converts it,
so Python never loops over lines, and memory follows what a file holds, not what it claims.
"""

import codecs
import io
import re
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from eoprofile.basics.errors import InputError
from eoprofile.basics.progress import Advance
from eoprofile.basics.types import Ints
from eoprofile.files import compressed
from eoprofile.network.roads import MAX_COUNT

_BLOCK_CHARS = 1 << 20
_LONGEST_LINE = 1 << 20
# Fifteen digits are exact as a float too.
_NUMBER = r"[-+]?+[0-9]{1,15}+"
# A word that starts with "c", and the rest of its line.
_COMMENT = re.compile(r"c(?<![^ \n]c).*")
_PREAMBLE = re.compile(r"(?: *+(?:c.*+)?+\n)*+")
# Editors leave no-break spaces and DOS end marks; joining files leaves byte-order marks.
_BLANKS = "\t\v\f\x1a\xa0\ufeff"
_UNITS = {
    "length": "tenths of a metre",
    "longitude": "millionths of a degree",
    "latitude": "millionths of a degree",
}


@dataclass(frozen=True)
class Layout:
    """What one kind of file holds."""

    content: str
    suffix: str
    problem: str
    counts: tuple[str, ...]
    letter: str
    fields: tuple[str, ...]

    @property
    def header(self) -> str:
        """The "p" line, as a pattern for people."""
        return " ".join([self.problem, *map(str.upper, self.counts)])

    def counts_in(self, line: str) -> list[int] | None:
        """The numbers of a "p" line of this kind; None for any other line."""
        pattern = self.problem + " ([0-9]{1,99})" * len(self.counts) + "(?: c.*)?"
        match = re.fullmatch(pattern, " ".join(line.split()))
        return [int(count) for count in match.groups()] if match else None


GRAPH = Layout("a graph", ".gr", "p sp", ("nodes", "arcs"), "a", ("tail", "head", "length"))
TIMES = Layout("times", ".gr", "p sp", ("nodes", "arcs"), "a", ("tail", "head", "time"))
ENERGIES = Layout("energies", ".gr", "p sp", ("nodes", "arcs"), "a", ("tail", "head", "energy"))
QUERIES = Layout("queries", ".p2p", "p aux sp p2p", ("queries",), "q", ("origin", "destination"))
COORDINATES = Layout(
    "coordinates", ".co", "p aux sp co", ("nodes",), "v", ("node", "longitude", "latitude")
)


class DimacsFile:
    """An open file whose header has been read. Close it after use.

    Attributes:
        preamble: The comments above the header.
        node_count, record_count: What the header claims.
        last_line: The number of the last line read.
        ends_in_digit: Whether the file stops right at the end of a number, which may thus be cut
            short. Known once all records are read.
    """

    def __init__(self, path: Path, layout: Layout, advance: Advance) -> None:
        self.path = path
        self.layout = layout
        self.preamble = ""
        self.last_line = 0
        self.ends_in_digit = False
        self._unterminated = False
        self._blocks = self._read_blocks(advance)
        try:
            self.header_line, header, self._after_header = self._find_header()
            counts = self._counts(header)
        except BaseException:
            self.close()
            raise
        self.node_count, self.record_count = counts[0], counts[-1]

    def close(self) -> None:
        """Lets go of the file."""
        self._blocks.close()

    def error(self, line: int, fault: str) -> InputError:
        """An error that names this file and a line."""
        return InputError(f"{self.path}, line {line}: {fault}")

    def records(self) -> Iterator[tuple[Ints, Ints]]:
        """Yields blocks of records as the rows of an array, with their line numbers."""
        promise = f"{self.record_count:,} {self.layout.counts[-1]}"
        promise = f"the {promise} that line {self.header_line} announces"
        block: tuple[int, str] | None = (self.header_line + 1, self._after_header)
        count = 0
        while block:
            values, lines = self._parse(*block)
            if count + len(values) > self.record_count:
                raise self.error(lines[self.record_count - count], f"this is more than {promise}")
            if len(values):
                yield values, lines
            count += len(values)
            block = next(self._blocks, None)
        if count < self.record_count:
            raise self.error(
                self.last_line,
                f"the file ends after {count:,} of {promise}; "
                "it is cut off, or its header is wrong",
            )

    def _find_header(self) -> tuple[int, str, str]:
        """The number and the text of the first line with content, and the rest of its block."""
        for first_line, text in self._blocks:
            end = _matched(_PREAMBLE, text)
            self.preamble = self.preamble or text[:end]
            if end < len(text):
                header, _, rest = text[end:].partition("\n")
                return first_line + text.count("\n", 0, end), header, rest
        raise self.error(
            max(self.last_line, 1),
            f"the file is empty or cut off: it ends before the header '{self.layout.header}'",
        )

    def _counts(self, header: str) -> list[int]:
        counts = self.layout.counts_in(header)
        if counts is None:
            fault = f"expected the DIMACS header '{self.layout.header}', not {_quoted(header)}"
            for other in (GRAPH, COORDINATES):
                if other.counts_in(header):
                    fault = (
                        f"this file holds {other.content}, but was given as {self.layout.content}; "
                        "are the files swapped?"
                    )
            raise self.error(self.header_line, fault)
        for count, things in zip(counts, self.layout.counts, strict=True):
            if count > MAX_COUNT:
                fault = f"the header claims {count:,} {things}; the limit is {MAX_COUNT:,}"
                raise self.error(self.header_line, fault)
        if not counts[0]:
            raise self.error(
                self.header_line,
                "it has no queries"
                if self.layout is QUERIES
                else "a network needs at least one node",
            )
        return counts

    def _parse(self, first_line: int, text: str) -> tuple[Ints, Ints]:
        letter, width = self.layout.letter, len(self.layout.fields)
        bare = _COMMENT.sub("", text) if "c" in text else text
        record = letter + f" ++{_NUMBER}" * width
        end = _matched(re.compile(rf"(?: *+(?:{record} *+)?+\n)*+"), bare)
        if end < len(bare):
            offset = bare.count("\n", 0, end)
            fault = self._fault_in(text.split("\n")[offset])
            if self._unterminated:
                fault += "; the file ends in this line, so it seems to be cut off"
            raise self.error(first_line + offset, fault)
        if letter not in bare:
            return np.empty((0, width), np.int64), np.empty(0, np.int64)
        self.ends_in_digit = self._unterminated and bare[-2].isdigit()
        values = np.fromstring(bare.replace(letter, " "), np.int64, sep=" ").reshape(-1, width)
        if len(values) == bare.count("\n"):
            return values, first_line + np.arange(len(values))
        codes = np.frombuffer(bare.encode(), np.uint8)
        return values, first_line + np.cumsum(codes == ord("\n"))[codes == ord(letter)]

    def _fault_in(self, line: str) -> str:
        """Why a line is no record."""
        letter, *words = _COMMENT.sub("", line).split() or [""]
        if letter == "p":
            return f"a second header, after the one in line {self.header_line}"
        if letter == self.layout.letter and len(words) == len(self.layout.fields):
            for field, word in zip(self.layout.fields, words, strict=True):
                if not re.fullmatch(_NUMBER, word):
                    wanted = f"a whole number of {_UNITS.get(field, 'at most 15 digits')}"
                    return f"the {field} is {_quoted(word)}; it must be {wanted}"
        form = " ".join([self.layout.letter, *map(str.upper, self.layout.fields)])
        return f"expected '{form}', not {_quoted(line)}"

    def _read_blocks(self, advance: Advance) -> Generator[tuple[int, str], None, None]:
        """Yields runs of whole lines, each with the number of its first.

        A last line that lacks its line break is given one, and comes alone.
        """
        text = ""
        source = compressed.pieces(self.path, member=self.layout.suffix, advance=advance)
        try:
            for part in _decoded(source):
                text += part
                if len(text) >= _BLOCK_CHARS:
                    lines, newline, text = text.rpartition("\n")
                    yield self._numbered(lines + newline)
                    if len(text) > _LONGEST_LINE:
                        fault = "the line is far too long; this is not a DIMACS file"
                        raise self.error(self.last_line + 1, fault)
        except compressed.DamagedError as error:
            raise self.error(self.last_line + text.count("\n") + 1, error.fault) from error
        finally:
            source.close()
        lines, newline, text = text.rpartition("\n")
        yield self._numbered(lines + newline)
        if text:
            self._unterminated = True
            yield self._numbered(text + "\n")

    def _numbered(self, lines: str) -> tuple[int, str]:
        first_line = self.last_line + 1
        self.last_line += lines.count("\n")
        return first_line, lines


def _decoded(pieces: Iterator[bytes]) -> Iterator[str]:
    """The text, with every kind of blank as a space and every kind of line break as a line feed.

    Only comments may be other than ASCII, so a wrong guess at a code page does no harm.
    """
    first = next(pieces, b"")
    wide = first.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    characters = codecs.getincrementaldecoder("utf-16" if wide else "utf-8")(errors="replace")
    decoder = io.IncrementalNewlineDecoder(characters, translate=True)
    for piece in chain([first], pieces, [b""]):
        text = decoder.decode(piece, final=not piece)
        for blank in _BLANKS:
            text = text.replace(blank, " ")
        yield text


def _matched(pattern: re.Pattern[str], text: str) -> int:
    """How much of the start of `text` fits the pattern."""
    match = pattern.match(text)
    return match.end() if match else 0


def _quoted(text: str) -> str:
    text = text.strip(" ")
    return repr(text if len(text) <= 50 else text[:47] + "...")
