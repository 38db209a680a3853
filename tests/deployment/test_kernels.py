"""Which form of a kernel runs."""

import shutil
import subprocess
import sys

import numpy as np
import pytest

import slc
from benchmarks.families import generate
from slc.kernels import build, importing
from slc.solvers.identical.local import levelling_kernel
from tests.support.serve import clean_env

SOLVE = """
import sys, slc
from benchmarks.families import generate
instance = slc.Instance.from_dict(generate("transport", 9, 5, 3, 2))
by_trees = slc.solve(instance, gap=0)
sys.modules["slc.solvers.identical.partitions.strategy"].IS_COMPILED = True  # as in a run that is resumed here
result = slc.solve(instance, gap=0)
assert by_trees.status == "optimal" and abs(by_trees.value / result.value - 1) < 1e-6
print(result.status, result.value, sys.modules["slc.solvers.identical.local.levelling_kernel"].__file__)
"""
compiled = pytest.mark.skipif(levelling_kernel.__file__.endswith(".py"), reason="the kernels are not compiled")


@compiled
def test_the_tests_run_kernels_that_check_every_index():
    with pytest.raises(IndexError):
        levelling_kernel.best_swaps(np.ones(2), np.array([0, 2]), np.ones(2), 0.0, 1)


@compiled
def test_edited_kernels_run_uncompiled_to_the_same_optimum_and_that_is_said_once(tmp_path):
    package = shutil.copytree(importing.PACKAGE, tmp_path / "slc", symlinks=True)
    for source in package.rglob("*_kernel.py"):
        source.write_text(source.read_text(encoding="utf-8") + "# edited\n", encoding="utf-8")
    env, root = clean_env({"PYTHONPATH": str(tmp_path)}), importing.PACKAGE.parents[1]
    done = subprocess.run([sys.executable, "-c", SOLVE], cwd=root, env=env, capture_output=True, text=True, check=True)
    status, value, file = done.stdout.split()
    optimum = slc.solve(slc.Instance.from_dict(generate("transport", 9, 5, 3, 2)), gap=0).value
    assert (status, float(value)) == ("optimal", pytest.approx(optimum, rel=1e-6))
    assert file.endswith(".py")
    assert done.stderr.count("not compiled") == 1


def test_without_pythons_headers_the_build_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setattr(build, "_INCLUDE", tmp_path)
    monkeypatch.setattr(build, "BINARIES", tmp_path / "compiled")
    with pytest.raises(build.CannotCompile, match="python3-dev"):
        build.build(checked=False)
