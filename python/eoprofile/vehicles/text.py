"""Small text files, however an editor or a spreadsheet saved them."""

import codecs
from pathlib import Path

from eoprofile.errors import InputError

LARGEST_BYTES = 64 << 20


def read_text(path: Path, *, lenient: bool = False) -> str:
    """The text of a UTF-8 or UTF-16 file, with every line ending in a plain newline.

    Args:
        lenient: Let other encodings pass, for a reader that needs only the ASCII in them.
    """
    try:
        with path.open("rb") as file:
            raw = file.read(LARGEST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    if len(raw) > LARGEST_BYTES:
        raise InputError(f"{path} is over {LARGEST_BYTES >> 20} MB; is it the right file?")
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if utf16 else "utf-8-sig", "replace" if lenient else "strict")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8 text; save the file as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path} is not UTF-8 text; save the file as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")
