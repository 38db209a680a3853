"""Repeat every figure of docs/performance.md, one part after another. `make bench` runs this."""

import argparse
import subprocess
import sys


def commands(peers, seeds):
    by_seed = {
        "small": ["compare", "small", "--peers", peers],
        "medium": ["compare", "medium", "--peers", peers],
        "large": ["large"],
        "pcmax": ["pcmax"],
    }
    parts = {name: [[*command, "--seed", seed] for seed in seeds] for name, command in by_seed.items()}
    return parts | {"service": [["service"]], "queue": [["queue_scale", "--runs", "1", "8"]]}


def main():
    names = list(commands("", []))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=names, default=names)
    parser.add_argument("--seeds", nargs="+", default=["1", "2", "3"])
    parser.add_argument("--peers", required=True, help="a Python with benchmarks/peers.txt installed")
    arguments = parser.parse_args()
    failed = False
    for name in arguments.parts:
        for module, *rest in commands(arguments.peers, arguments.seeds)[name]:
            print("\n==", module, *rest, flush=True)
            failed |= bool(subprocess.call([sys.executable, "-m", f"benchmarks.{module}", *rest]))
    sys.exit(failed)


if __name__ == "__main__":
    main()
