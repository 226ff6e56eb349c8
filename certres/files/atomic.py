"""Writing a file so that it is either whole or left as it was."""

import contextlib
import os
import shutil
from pathlib import Path

from certres.errors import InputError


def write_bytes(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace the file in one step. A failure, such as a full disk, raises InputError and keeps the old content."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            # Devices and pipes cannot be replaced, and a folder gives the right error.
            target.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(target)), data)
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror or error}") from error


def write_text(path: str | os.PathLike[str], text: str) -> None:
    write_bytes(path, text.encode("utf-8", "backslashreplace"))


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".certres-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
