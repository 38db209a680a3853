"""Repeat every figure of the performance pages, one part after another. `make bench` runs this."""

import argparse
import subprocess
import sys


def commands(peers, seeds):
    """Each part's commands: a module of this package, and its arguments."""
    two = ["--side-by-side", "2"]
    beside_peers = ["--peers", peers, *two]

    def by_seed(*command):
        return [[*command, "--seed", seed] for seed in seeds]

    return {
        "small": [["compare", "small", *beside_peers, "--seeds", *seeds]],
        "medium": [["compare", "medium", *beside_peers, "--seeds", *seeds]],
        "large": by_seed("large", *two),
        "million": [["large", "million", *two]],
        "public": [["public", name, *beside_peers] for name in ("covers", "netlib", "planted", "pcmax")],
        "plants": [
            ["compare", "plants-tiny", "plants-small", "plants-medium", *beside_peers, "--seeds", *seeds],
            ["compare", "plants-uniform", *beside_peers],
            ["compare", "plants-large", "--time-limit", "60", *two, "--seeds", *seeds],
        ],
        "heuristics": [["ablation", *two]],
        "oracles": [["oracle", *two], ["oracle", "--plants", "--instances", "2000", *two]],
        "start": by_seed("start", *two),
        "moves": [["moves"]],
        "files": [["files"], ["matrices"]],
        "triplets": [["compare", "triplets", *two, "--seeds", *seeds]],
        "sequences": [
            ["sequence", "small", "medium", *two, "--seeds", *seeds],
            ["sequence", "large", "huge", "--time-limit", "30", *two],
            ["sequence", "changeovers", "single", "tardiness", "precedences", "shops", *two],
            ["sequence", "changeovers", "--workers", "2"],
            ["dates_oracle", "--count", "2000"],
        ],
        "workers": [
            ["workers", "proofs", "--time-limit", "12", "--proofs", "4"],
            ["workers", "plants-medium", "--workers", "2"],
            ["workers", "unrelated 100 20 10", "lines 400 40 25", "fleet 400 40 25", "--workers", "4", "16", "64"],
        ],
        "service": [["service"]],
        "queue": [["queue_scale", "--runs", "1", "8"]],
        "soak": [["soak"]],
    }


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
