"""Text files, however an editor or a spreadsheet saved them."""

import codecs
import io
import re
import reprlib
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from pathlib import Path

from eoprofile.basics.errors import InputError
from eoprofile.basics.progress import Advance
from eoprofile.files.compressed import pieces

_LARGEST_BYTES = 64 << 20
_BLOCK_BYTES = 1 << 18
_LONGEST_LINE = 1 << 22
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# As on Windows itself, the five bytes that the code page leaves out stand for themselves.
_WINDOWS_1252 = "".join(
    bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)
)
# What other code pages look like when read as Windows-1252: long runs of accented letters,
# control characters, signs within a word, or the pairs that UTF-8 makes of a letter.
_GARBLED = re.compile(
    r"[^\0-\x7f]{4}|[\x80-\x9f]|[^\W\d][ƒ†‡ˆ‰‹›˜¢£¤¥¦§¨¬¯±³¶¸¹¼½¾¿÷][^\W\d]|Ã[¡-¿]"
)


def read_text(path: Path) -> str:
    """The text of a small UTF-8 or UTF-16 file, with every line ending in a plain newline."""
    try:
        with path.open("rb") as file:
            raw = file.read(_LARGEST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    if len(raw) > _LARGEST_BYTES:
        raise InputError(f"{path} is over {_LARGEST_BYTES >> 20} MB; is it the right file?")
    try:
        text = raw.decode(_evident_encoding(raw) or "utf-8")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8 text; save the file as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path} is not UTF-8 text; save the file as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def looks_garbled(text: str) -> bool:
    """Whether text that was read as Windows-1252 is plainly in another code page."""
    return bool(_GARBLED.search(text))


class TextFile:
    """A text file of any size, plain or compressed, to be read once.

    Args:
        forgiving: Whether a byte that is no text becomes U+FFFD, and a NUL a space, instead
            of an error.

    Attributes:
        encoding: What the text so far is in; None while it is all ASCII and nothing says.
        guessed: Whether the file is not Unicode and names no encoding, so it is taken to be
            Windows-1252.
    """

    def __init__(self, path: Path, *, encoding: str | None = None, forgiving: bool = False) -> None:
        self.path = path
        self.encoding = None if encoding is None else _known_encoding(encoding)
        self.guessed = False
        self._decoder: codecs.IncrementalDecoder | None = None
        self._forgiving = forgiving
        self._line = 1

    def text(self, advance: Advance = lambda _bytes: None) -> Generator[str, None, None]:
        """Yields the text, much at a time and with plain newlines, and then an empty one."""
        if self.path.suffix.lower() == ".numbers":
            raise InputError(f"{self.path} is in Apple's own format; export it to Excel or CSV")
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        with closing(pieces(self.path, member=".csv", advance=advance)) as content:
            for number, raw in enumerate(_in_blocks(content)):
                if not number:
                    self.encoding = _evident_encoding(raw) or self.encoding
                if text := newlines.decode(self._decode(raw), final=not raw):
                    yield text
        yield ""

    def blocks(self, advance: Advance = lambda _bytes: None) -> Generator[list[str], None, None]:
        """Yields the lines, many at a time. Each ends in a plain newline, but perhaps the last."""
        rest = ""
        with closing(self.text(advance)) as content:
            for more in content:
                text = rest + (more.replace("\0", " ") if self._forgiving else more)
                if "\0" in text:
                    raise self._error(
                        text.partition("\0")[0],
                        "this is not text; give a CSV file, a workbook or Parquet",
                    )
                # DOS ends a file with Ctrl-Z.
                lines = io.StringIO(text if more else text.removesuffix("\x1a")).readlines()
                rest = lines.pop() if more and lines and not lines[-1].endswith("\n") else ""
                self._line += len(lines)
                if len(rest) > _LONGEST_LINE:
                    raise self._error("", "this line never ends; is it the right file?")
                if lines:
                    yield lines

    def _decode(self, raw: bytes) -> str:
        if self.encoding is None:
            if raw.isascii():
                return raw.decode("ascii")
            # Text in a code page is next to never valid UTF-8, even for one letter.
            self.guessed = not (_begins_as_utf8(raw) or (self._forgiving and _is_mostly_utf8(raw)))
            self.encoding = "cp1252" if self.guessed else "utf-8"
        if self.guessed:
            return codecs.charmap_decode(raw, "strict", _WINDOWS_1252)[0]
        errors = "replace" if self._forgiving else "strict"
        self._decoder = self._decoder or codecs.getincrementaldecoder(self.encoding)(errors)
        try:
            return self._decoder.decode(raw, final=not raw)
        except UnicodeError as error:
            good = raw[: getattr(error, "start", 0)].decode(self.encoding, "ignore")
            name = self.encoding.removesuffix("-sig").upper()
            raise self._error(good, f"this is not {name} text; save the file as UTF-8") from None

    def _error(self, before: str, problem: str) -> InputError:
        line = self._line + before.count("\n")
        return InputError(f"{self.path}, line {line}: {problem}")


def _in_blocks(content: Iterator[bytes]) -> Iterator[bytes]:
    """The content in blocks of about one size, and then an empty one."""
    pending = b""
    for piece in content:
        pending += piece
        while len(pending) >= _BLOCK_BYTES:
            # Where a line ends, no letter of UTF-8 is cut in two.
            end = pending.rfind(b"\n", _BLOCK_BYTES // 2, _BLOCK_BYTES) + 1 or _BLOCK_BYTES
            yield pending[:end]
            pending = pending[end:]
    if pending:
        yield pending
    yield b""


def _evident_encoding(start: bytes) -> str | None:
    """What a byte-order mark says, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0:256:2], start[1:256:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 8:
            return encoding
    return None


def _begins_as_utf8(raw: bytes) -> bool:
    """Whether the first line that is not ASCII is valid UTF-8."""
    line = next(line for line in raw.splitlines(keepends=True) if not line.isascii())
    try:
        # Only a full block can end inside a letter.
        codecs.getincrementaldecoder("utf-8")().decode(line, final=len(raw) < _BLOCK_BYTES)
    except UnicodeDecodeError:
        return False
    return True


def _is_mostly_utf8(raw: bytes) -> bool:
    """Whether over three quarters of the letters beyond ASCII are valid UTF-8."""
    letters = re.sub(r"[\0-\x7f]+", "", raw.decode(errors="replace"))
    return 4 * letters.count("\ufffd") < len(letters)


def _known_encoding(name: object) -> str:
    with suppress(LookupError, ValueError):
        # Encoding fails for the codecs that are not for text.
        if isinstance(name, str) and "a".encode(name):
            return codecs.lookup(name).name
    raise InputError(f"encoding is {reprlib.repr(name)}; give a name such as utf-8 or cp1250")
