"""The bytes of a saved network: a JSON header and named arrays, under one checksum.

docs/file-format.md gives the layout.
"""

import json
import mmap
import os
import re
import stat
import struct
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoprofile import _core
from eoprofile.basics.errors import InputError
from eoprofile.files.atomic import replacing

Arrays: TypeAlias = dict[str, NDArray[Any]]

_MAGIC = b"\x89EOP\r\n\x1a\n"
_VERSION = 3
# The magic, the version, the header's size and the file's size.
_PREFIX = struct.Struct("<8sIIQ")
_CHECKSUM = struct.Struct("<I")
_ALIGNMENT = 64
# A larger file is mapped, which saves memory but leaves the arrays at the mercy of the file.
_MOST_COPIED_BYTES = 32 << 20
_MOST_COPIED_BYTES_BEFORE_VERSION_3 = 512 << 20
# Plain little-endian numbers and text; never objects.
_DTYPE = re.compile(r"\|[biu]1|<[iu][248]|<f[48]|<U[1-9][0-9]{0,5}")


def write(
    path: Path, header: Mapping[str, object], arrays: Arrays, *, sealed: bool = False
) -> None:
    """Writes one-dimensional arrays, and a header that JSON can hold.

    A seal is a second checksum, of the arrays and their table. A tool that edits a file and mends
    the checksum at its end leaves the seal broken.
    """
    table, body, size = {}, [], 0
    for name, array in arrays.items():
        array = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
        if array.ndim != 1 or not _DTYPE.fullmatch(array.dtype.str):
            raise TypeError(f"cannot save {name}, of type {array.dtype} and shape {array.shape}")
        table[name] = {"dtype": array.dtype.str, "count": len(array), "offset": size}
        padding = bytes(-array.nbytes % _ALIGNMENT)
        body += [array.view(np.uint8).data, memoryview(padding)]
        size += array.nbytes + len(padding)
    if sealed:
        header = {**header, "seal": _seal(table, _checksums(body)[1])}
    text = json.dumps({**header, "arrays": table}, allow_nan=False).encode()
    text += b" " * (-(_PREFIX.size + len(text)) % _ALIGNMENT)
    size += _PREFIX.size + len(text) + _CHECKSUM.size
    parts = [memoryview(_PREFIX.pack(_MAGIC, _VERSION, len(text), size) + text), *body]
    with replacing(path) as file:
        for part in parts:
            file.write(part)
        file.write(_CHECKSUM.pack(_checksums(parts)[1]))


def read(path: Path) -> tuple[dict[str, Any], Arrays]:
    """The header, which tells if it `is_sealed`, and the arrays as read-only views of the file."""
    try:
        content = _content(path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    _, _, header_size, size = _PREFIX.unpack_from(content)
    if len(content) < size:
        raise damaged(path, f"it holds {len(content):,} of {size:,} bytes", state="cut off")
    if len(content) > size:
        raise damaged(path, f"it holds {len(content):,} bytes instead of {size:,}")
    content, checksum = content[: -_CHECKSUM.size], content[-_CHECKSUM.size :]
    body_start = _PREFIX.size + header_size
    (_, of_body), of_all = _checksums([content[:body_start], content[body_start:]])
    if _CHECKSUM.pack(of_all) != checksum:
        raise damaged(path, "its checksum does not match")
    try:
        header = json.loads(bytes(content[_PREFIX.size : body_start]))
    except (ValueError, RecursionError) as error:
        raise damaged(path, "its header is not JSON") from error
    if not isinstance(header, dict) or not isinstance(header.get("arrays"), dict):
        raise damaged(path, "its header lists no arrays")
    header["is_sealed"] = header.pop("seal", None) == _seal(header["arrays"], of_body)
    arrays = {}
    for name, entry in header.pop("arrays").items():
        array = _array(content[body_start:], entry)
        if array is None:
            raise damaged(path, f"its header gives the array {name!r} a wrong type, size or place")
        arrays[name] = array
    return header, arrays


def checksum(path: Path) -> bytes | None:
    """The checksum that ends a file, unverified; None unless it is a regular file to be read."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            file.seek(-_CHECKSUM.size, os.SEEK_END)
            return file.read()
    except OSError:
        return None


def damaged(path: Path, fault: str, *, state: str = "damaged") -> InputError:
    """The error for a file that is not as it was saved."""
    return InputError(f"{path} is {state}: {fault}; copy or build the network again")


def _checksums(parts: list[memoryview]) -> tuple[list[int], int]:
    return _core.checksums([np.frombuffer(part, np.uint8) for part in parts])


def _seal(table: Mapping[str, object], body_checksum: int) -> int:
    return zlib.crc32(json.dumps(table).encode(), body_checksum)


def _content(path: Path) -> memoryview:
    with path.open("rb") as file:
        prefix = file.read(_PREFIX.size)
        version = _version(path, prefix)
        status = os.fstat(file.fileno())
        if not stat.S_ISREG(status.st_mode):
            return memoryview(prefix + file.read())  # A pipe cannot be mapped.
        most = _MOST_COPIED_BYTES if version >= 3 else _MOST_COPIED_BYTES_BEFORE_VERSION_3
        if status.st_size > most:
            return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
        # The file may shrink at any time, so the prefix is the one that was checked.
        content = _aligned(max(status.st_size, len(prefix)))
        content[: len(prefix)] = prefix
        size = len(prefix) + file.readinto(content[len(prefix) :])
        return content[:size].toreadonly()


def _aligned(size: int) -> memoryview:
    spacious = np.empty(size + _ALIGNMENT, np.uint8)
    start = -spacious.ctypes.data % _ALIGNMENT
    return spacious[start : start + size].data


def _version(path: Path, prefix: bytes) -> int:
    if not _MAGIC.startswith(prefix[: len(_MAGIC)]):
        raise InputError(
            f"{path} is not a saved network, or its start is damaged; "
            "make one with `eoprofile build` or `Network.save`"
        )
    if len(prefix) < _PREFIX.size:
        raise damaged(path, f"it holds only {len(prefix)} bytes", state="cut off")
    _, version, _, _ = _PREFIX.unpack(prefix)
    if version > _VERSION:
        raise InputError(
            f"{path} has format version {version}, which is newer than the version {_VERSION} that "
            "this release reads; upgrade eoprofile (if it is up to date, the file is damaged)"
        )
    if version < 1:
        raise damaged(path, "its format version is 0")
    return int(version)


def _array(body: memoryview, entry: object) -> NDArray[Any] | None:
    """The array that an entry of the table describes; None if there can be no such array."""
    match entry:
        case {"dtype": str(dtype), "count": int(count), "offset": int(offset)} if (
            _DTYPE.fullmatch(dtype)
            and count >= 0
            and 0 <= offset <= len(body) - count * np.dtype(dtype).itemsize
        ):
            array = np.frombuffer(body, dtype, int(count), offset)
            return array if array.flags.aligned else None
    return None
