"""Compile the kernels that have changed: `python -m slc.kernels.build`. The package's build calls this too."""

import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from slc.kernels.importing import BINARIES, PACKAGE, binary_of

_INCLUDE = Path(sysconfig.get_path("include"))
_DIRECTIVES = "infer_types=True,wraparound=False,cdivision=True,auto_pickle=False,binding=False"
_UNCHECKED = "boundscheck=False,initializedcheck=False,legacy_implicit_noexcept=True"
# Without fused multiply-adds, a kernel rounds alike on every processor, and alike uncompiled.
_FLAGS = "-shared", "-fwrapv", "-ffp-contract=off", "-DNDEBUG", "-g0", "-w", f"-I{_INCLUDE}"


class CannotCompile(Exception):  # noqa: N818
    """This machine lacks a tool."""


def has_headers() -> bool:
    return (_INCLUDE / "Python.h").exists()


def system_compiler() -> list[str] | None:
    """The command in `CC`, or `cc`, if it can build an extension. On Windows, Zig's is always used."""
    if sys.platform == "win32":
        return None
    command = shlex.split(os.environ.get("CC") or "cc")
    with tempfile.TemporaryDirectory() as folder:
        probe = Path(folder, "probe.c")
        probe.write_text("#include <Python.h>\n")
        try:
            _run(*command, *_FLAGS, probe, "-o", probe.with_suffix(".so"), *_link_flags())
        except (OSError, RuntimeError):
            return None
    return command


def _compiler() -> list[str]:
    if not has_headers():
        raise CannotCompile(
            f"Python.h is not in {_INCLUDE}. Install Python's headers, such as the package python3-dev."
        )
    if command := system_compiler():
        return command
    if find_spec("ziglang"):
        return [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline"]
    raise CannotCompile("There is no C compiler. Install one, or run: pip install ziglang")


def _link_flags() -> list[str]:
    if sys.platform == "win32":
        return [f"-L{Path(sys.base_prefix, 'libs')}", f"-lpython{sysconfig.get_config_var('py_version_nodot')}"]
    return ["-fPIC", "-undefined", "dynamic_lookup"] if sys.platform == "darwin" else ["-fPIC"]


def _run(*command: str | Path) -> None:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise RuntimeError(f"{shlex.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")


def _compile(compiler: list[str], binary: Path, cython_arguments: list[str], level: str) -> None:
    """The last of `cython_arguments` is the flag that names the C file."""
    with tempfile.TemporaryDirectory(dir=BINARIES) as folder:
        code, built = Path(folder, binary.name.partition(".")[0] + ".c"), Path(folder, binary.name)
        _run(sys.executable, "-m", "cython", "-3", *cython_arguments, code)
        _run(*compiler, level, *_FLAGS, code, "-o", built, *_link_flags())
        built.replace(binary)  # whole or not at all, for a process that imports it meanwhile


def build(*, checked: bool) -> list[Path]:
    """Bring every kernel's binary up to date, and list them. `checked` adds the ones that check every index."""
    # Cython's support for arrays takes longer to compile than any kernel, so they all share one copy of it.
    shared = "cython_" + version("cython").replace(".", "_")
    common = ["--shared", f"slc.kernels.{BINARIES.name}.{shared}", "-I", str(PACKAGE.parent), "-X", _DIRECTIVES]
    recipes = {BINARIES / f"{shared}{EXTENSION_SUFFIXES[0]}": (["--generate-shared"], "-O1")}
    for source in sorted(PACKAGE.rglob("*_kernel.py")):
        recipes[binary_of(source, checked=False)] = [*common, "-X", _UNCHECKED, str(source), "-o"], "-O3"
        if checked:
            recipes[binary_of(source, checked=True)] = [*common, str(source), "-o"], "-O1"
    if missing := [binary for binary in recipes if not binary.exists()]:
        compiler = _compiler()
        BINARIES.mkdir(exist_ok=True)
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(lambda binary: _compile(compiler, binary, *recipes[binary]), missing))
    return list(recipes)


if __name__ == "__main__":
    try:
        build(checked=os.environ.get("SLC_KERNELS") == "checked")
    except (CannotCompile, RuntimeError) as error:
        sys.exit(str(error))
