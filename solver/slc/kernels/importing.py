"""Import a kernel's binary in place of its source.

A binary's name holds a hash of the source that it was built from, so an edited kernel never runs as its old binary.
`SLC_KERNELS=checked` takes the binaries that check every index, and `SLC_KERNELS=python` takes none.
"""

import os
import sys
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import source_hash, spec_from_file_location
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
BINARIES = PACKAGE / "kernels" / "compiled"
_SAID = "SLC_SAID_UNCOMPILED"


def binary_of(source: Path, *, checked: bool) -> Path:
    """Where the binary of this kernel is, or would be."""
    declarations = sorted(source.parent.glob("*_kernel.pxd"))
    inputs = source, *declarations, PACKAGE / "kernels" / "types.pxd", PACKAGE / "kernels" / "build.py"
    digest = source_hash(b"".join(path.read_bytes() for path in inputs)).hex()
    return BINARIES / f"{source.stem}-{digest}{'-checked' if checked else ''}{EXTENSION_SUFFIXES[0]}"


class _KernelFinder:
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if not (name.startswith("slc.") and name.endswith("_kernel")):
            return None
        source, wanted = PACKAGE.joinpath(*name.split(".")[1:]).with_suffix(".py"), os.environ.get("SLC_KERNELS")
        if wanted == "python" or not source.exists():
            return None
        if (binary := _binaries(source.parent, checked=wanted == "checked").get(source)) is None:
            _say_uncompiled()
            return None
        return spec_from_file_location(name, binary)


@cache
def _binaries(folder: Path, *, checked: bool) -> dict[Path, Path]:
    """The kernels of one folder may call each other's C functions, so they are compiled all or none."""
    binaries = {source: binary_of(source, checked=checked) for source in folder.glob("*_kernel.py")}
    return binaries if all(binary.exists() for binary in binaries.values()) else {}


def _say_uncompiled() -> None:
    """Once, and not again in the processes that this one starts."""
    import logging

    if _SAID not in os.environ:
        os.environ[_SAID] = "1"
        message = "slc's inner loops are not compiled, so searches are much slower. To compile them, run: %s -m %s"
        logging.getLogger("slc").warning(message, sys.executable, "slc.kernels.build")


def install() -> None:
    sys.meta_path.insert(0, _KernelFinder())
