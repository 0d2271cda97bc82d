"""Write the files in the folder of grades."""

import hashlib
import re
from pathlib import Path

from seir_course.homework._draws import canonical

WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def file_stem(student: str) -> str:
    """Name a student's file so that it is legal everywhere, and no other student's."""
    safe = re.sub(r"[^\w .@+-]|^\.", "_", student)[:50]
    if safe == student and not WINDOWS_DEVICES.match(safe):
        return safe
    return f"_{safe}-{hashlib.sha256(canonical(student).encode()).hexdigest()[:8]}"


def write_whole(path: Path, text: str) -> None:
    """Replace a file in one step, so that an interruption never leaves half of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.part")
    draft.write_bytes(text.encode(errors="replace"))
    try:
        draft.replace(path)
    except PermissionError:
        draft.unlink()
        raise PermissionError(
            f"Cannot write {path}. If it is open, close it and run this again: nothing is lost."
        ) from None
