"""Feed the readers damaged files. Each must give a sound instance or a located error, within a cap on memory and time.

    python -m benchmarks.fuzz --seconds 240 --seed 1 [more sample files]

An input that fails is saved in the folder `--out`.
"""

import argparse
import gzip
import json
import multiprocessing
import random
import re
import resource
import signal
import time
import traceback
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from slc import InputError
from slc.formats import inspect, parse
from tests.formats import samples

PLANT = {
    "machines": [{"name": "F1"}, {"name": "F2", "speed": 1.5, "ready": 2, "until": 16}],
    "jobs": [
        {"name": "brass", "max": 30, "rate": 2.5, "setup": {"F1": 0.5}, "min_batch": 5, "cost": 90},
        {"name": "monel", "max": 12, "rate": {"F2": 1.2}, "split": True},
        {"name": "relining", "time": 3, "on": ["F1"]},
    ],
    "constraints": [{"name": "copper", "terms": {"brass": 0.65, "monel": 0.3}, "min": 20}],
    "objective": "cost",
    "deadline": 20,
    "time_unit": "h",
}
TEXTS = {
    "named.json": json.dumps(samples.ALLOYS),
    "plant.json": json.dumps(PLANT),
    "matrix.json": '{"machines": 2, "A": [[1, 2.5], [0, -1]], "b": [3, -4]}',
    "columns.csv": samples.BY_COLUMN,
    "rows.csv": samples.BY_ROW,
    "times.csv": "Plan\njob;time\na;2,500\nb;1,5\n",
    "relations.csv": samples.WITH_RELATIONS,
    "needs.csv": samples.WITH_ONE_COLUMN,
    "plant.csv": "job,tin,max (t),rate (t/h),rate F2,setup,split,on\na,2,30,2.5,,30 min,yes,F1\nb,1,12,,1.2\nmin,20\n"
    "deadline,20\n\nmachine,speed,ready,until\nF1,1\nF2,1.5,2,16\n",
    "fixed.mps": samples.MPS.replace("BOUNDS", "RANGES\n    rng       iron                 4\nBOUNDS"),
    "model.lp": samples.LP.replace(">= 56", "+ ONE >= 56\n ONE = 1"),
    "tools.lp": samples.LP.replace("<= 30", "- Rgcopper + __dummy = 30").replace("End", " __dummy = 0\nEnd"),
}
_WORDS = """
0 -1 1e308 -1e308 1e999 1e30 1e-320 2,500 inf -inf nan null true [] {} \\ud800 _xD800_ 99999999999999999999
job min max time relation value machines name terms ONE free end st bounds gen Constant ~r_1
machine speed ready until rate setup on split cost deadline objective F1 Total (h) (t/h) 1:30 2024-01-31 [min] yes
NAME ROWS COLUMNS RHS RANGES BOUNDS ENDATA OBJSENSE 'MARKER' N E FR FX MI UP
"""
_PIECES = [*"\n\t ,;:\"'\\*$[]{}()<>=+-.%^≥∞é²٣\0\x1c", *_WORDS.split()]
_SECONDS_FOR_AN_INPUT = 10


def mutated(text: str, rng: random.Random) -> bytes:
    """Words put in, copied or dropped; or whole lines."""
    by_line = rng.random() < 0.15
    words = text.splitlines(keepends=True) if by_line else re.findall(r"[\w.]+|.", text, re.S)
    for _ in range(rng.choice((1, 1, 2, 3, 8))):
        at, other = rng.randrange(len(words) + 1), rng.randrange(len(words) + 1)
        put = rng.choice(([], [rng.choice(_PIECES)], [rng.choice(_PIECES)], words[other : other + rng.randint(1, 12)]))
        words[at : at + rng.choice((0, 1, 1, 1, 6))] = put
    return "".join(words).encode()


def flipped(data: bytes, rng: random.Random) -> bytes:
    changed = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        changed[rng.randrange(len(changed))] = rng.randrange(256)
    return bytes(changed)


def mutated_workbook(workbook: bytes, rng: random.Random) -> bytes:
    """A valid archive in which one XML part is wrong."""
    parts = {name: part for name, part in samples.parts_of(workbook).items() if not re.search("theme|docProps", name)}
    names = [name for name in parts if name.endswith((".xml", ".rels"))]
    name = rng.choice(names + [name for name in names if re.search("sheet1|content.xml", name)] * 8)
    values = re.split(r'((?<==")[^"]*|(?<=>)[^<]+)', parts[name].decode())
    values[rng.randrange(1, len(values), 2)] = rng.choice([*_PIECES, "s", "b", "e", "d", "str", "A0", "ZZZ9"])
    part = "".join(values) if rng.random() < 2 / 3 else mutated(parts[name].decode(), rng)
    return samples.zipped(parts | {name: part})


def is_accepted(data: bytes, filename: str | None = None, jobs_in: str | None = None) -> bool:
    """Raises unless the input gives an instance that survives JSON, or a located error that can be printed."""
    reading = inspect(data, filename=filename, machines=2, jobs_in=jobs_in)
    json.dumps(reading.to_dict(), allow_nan=False)
    if isinstance(error := reading.error, InputError):
        if not (error.place and str(error).isprintable()):
            raise error
        return False
    stored = json.dumps(reading.instance.to_dict(), allow_nan=False, ensure_ascii=False).encode()
    assert parse(stored).to_dict() == reading.instance.to_dict(), data
    return True


def _case(files: Mapping[str, bytes], seed: int, number: int) -> tuple[bytes, str | None, str | None]:
    rng = random.Random(f"{seed} {number}")
    name = rng.choice(sorted(files))
    data, chance = files[name], rng.random()
    if chance < 0.05 or name.endswith(".xls"):
        data = flipped(gzip.compress(data, mtime=0) if chance < 0.01 else data, rng)
    elif data.startswith(b"PK"):
        data = mutated_workbook(data, rng)
    else:
        data = mutated(data.decode(errors="replace"), rng)
        data = data.decode().encode("utf-16") if chance > 0.98 else data
    return data, rng.choice((name, None)), rng.choice((*[None] * 8, "rows", "columns"))


def _save(files: Mapping[str, bytes], arguments: argparse.Namespace, number: int, fault: str) -> None:
    data, filename, jobs_in = _case(files, arguments.seed, number)
    arguments.out.mkdir(parents=True, exist_ok=True)
    path = arguments.out / f"{arguments.seed}-{number}"
    path.write_bytes(data)
    print(f"FAILED {path} (filename={filename}, jobs_in={jobs_in}): {fault}", flush=True)


def _run(files: Mapping[str, bytes], arguments: argparse.Namespace, end: float, counts: Any) -> None:
    resource.setrlimit(resource.RLIMIT_DATA, (arguments.memory * 2**20,) * 2)
    warnings.simplefilter("error")
    seen = set()
    while time.monotonic() < end:
        counts[0] += 1
        case = _case(files, arguments.seed, counts[0])
        signal.setitimer(signal.ITIMER_PROF, _SECONDS_FOR_AN_INPUT)  # its signal ends this process
        try:
            counts[1] += is_accepted(*case)
        except BaseException as error:  # a panic in compiled code is no Exception
            counts[2] += 1
            frames = traceback.extract_tb(error.__traceback__)
            frame = next((frame for frame in reversed(frames) if "/slc/" in frame.filename), frames[-1])
            if (where := f"{type(error).__name__} at {Path(frame.filename).name}:{frame.lineno}") not in seen:
                seen.add(where)
                _save(files, arguments, counts[0], f"{where}: {error!s:.160}".encode("ascii", "replace").decode())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("samples", nargs="*", type=Path)
    parser.add_argument("--seconds", type=float, default=240)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--memory", type=int, default=1024, help="the cap, in MiB")
    parser.add_argument("--out", type=Path, default=Path("build/fuzz"))
    arguments = parser.parse_args()
    files = {name: text.encode() for name, text in TEXTS.items()}
    files["rows.xlsx"] = samples.xlsx(samples.grid(samples.BY_ROW))
    files |= {path.name: path.read_bytes() for path in arguments.samples}
    context, end = multiprocessing.get_context("fork"), time.monotonic() + arguments.seconds
    counts = context.RawArray("q", 3)  # inputs tried, accepted and failed
    while time.monotonic() < end:
        process = context.Process(target=_run, args=(files, arguments, end, counts))
        process.start()
        process.join()
        if process.exitcode:
            counts[2] += 1
            _save(files, arguments, counts[0], f"the process ended with status {process.exitcode}")
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(
        f"seed {arguments.seed}: {counts[0]} executions, {counts[1]} accepted, {counts[2]} failed, "
        f"{usage.ru_utime + usage.ru_stime:.1f} s of processor time, peak {usage.ru_maxrss // 1024} MiB"
    )
    return int(counts[2] > 0)


if __name__ == "__main__":
    raise SystemExit(main())
