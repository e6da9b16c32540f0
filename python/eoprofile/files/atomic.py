"""Output files that appear whole or not at all."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from eoprofile.basics.errors import InputError
from eoprofile.basics.types import PathLike
from eoprofile.files.paths import as_path


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """Yields a file that takes the place of `path` when the block ends without an exception.

    A symbolic link is followed, and a file that is replaced hands on its permissions. A device
    or pipe, such as /dev/stdout, cannot be replaced and is written directly.
    """
    path = as_path("the output file", path)
    with _naming(path):
        mode = _existing_mode(path)
        stream = _standard_stream(path)
        if stream or (mode is not None and not stat.S_ISREG(mode)):
            with os.fdopen(os.dup(stream), "wb") if stream else path.open("wb") as file:
                yield file
            return
        target = path.resolve()
        with _draft_beside(target) as draft:
            with draft.open("xb") as file:
                if mode is not None:
                    # Some file systems, such as FAT, have no permissions to set.
                    with suppress(OSError):
                        draft.chmod(stat.S_IMODE(mode))
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)


def check_writable(path: PathLike) -> None:
    """Fails now if `replacing(path)` could not start, so that no long work is lost."""
    path = as_path("the output file", path)
    with _naming(path):
        mode = _existing_mode(path)
        if mode is None or (stat.S_ISREG(mode) and not _standard_stream(path)):
            with _draft_beside(path.resolve()) as draft:
                draft.touch(exist_ok=False)


def _existing_mode(path: Path) -> int | None:
    """The mode of the writable thing at `path`; None if nothing is there yet."""
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}") from None
        return None
    if stat.S_ISDIR(mode):
        raise InputError(f"cannot write {path}: it is a folder; give the name of a file")
    if not os.access(path, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")
    return mode


def _standard_stream(path: Path) -> int | None:
    """1 or 2 if `path` leads to the file that the shell has redirected that stream to.

    To replace that file would lose what else is written, or was appended, to the stream.
    """
    for stream in (1, 2):
        with suppress(OSError):
            if path.is_file() and os.path.samestat(path.stat(), os.fstat(stream)):
                return stream
    return None


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    """An unused name on the target's file system; whatever bears it afterwards is removed."""
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.part")
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise  # The reader has seen enough, as `head` does: no fault of the input.
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
