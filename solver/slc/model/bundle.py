"""Several tables of one instance as one zip file, which is read as a workbook with a sheet for each."""

import io
import zipfile
from collections.abc import Sequence
from pathlib import PureWindowsPath

from slc.errors import InputError
from slc.model.wording import quoted

MOST_FILES = 64


def bundled(files: Sequence[tuple[str, bytes]]) -> bytes:
    """The files, each a name and its bytes, as one. A single file stays as it is."""
    if not 0 < len(files) <= MOST_FILES:
        raise InputError(f"an instance has from 1 to {MOST_FILES} files, not {len(files):,}", "file")
    if len(files) == 1:
        return files[0][1]
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for number, (path, data) in enumerate(files, 1):
            name = PureWindowsPath(path).name.encode(errors="replace").decode()[-255:] or f"file {number}"
            if name in archive.NameToInfo:
                raise InputError(f"two files are named {quoted(name)}", "file")
            archive.writestr(zipfile.ZipInfo(name), data)
    return content.getvalue()
