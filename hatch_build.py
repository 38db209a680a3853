"""Compile the kernels while the package is built: with the system's C compiler, else with Zig's, else not at all."""

import sys
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SOURCE = Path(__file__).resolve().parent / "solver"
sys.path.insert(0, str(SOURCE))

from slc.kernels.build import CannotCompile, build, has_headers, system_compiler  # noqa: E402


class KernelsHook(BuildHookInterface):
    def dependencies(self):
        return ["ziglang>=0.14"] if has_headers() and not system_compiler() else []

    def initialize(self, version, build_data):
        try:
            binaries = build(checked=False)
        except (CannotCompile, RuntimeError) as reason:
            self.app.display_warning(f"slc will run uncompiled. {reason}")
            return
        if version != "editable":
            build_data["force_include"] |= {str(path): path.relative_to(SOURCE).as_posix() for path in binaries}
            build_data |= {"pure_python": False, "infer_tag": True}
