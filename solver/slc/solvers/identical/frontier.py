"""The open nodes of a depth-first tree, in a form that can be stored and split."""

from dataclasses import dataclass, replace
from typing import Any

from slc.model.arrays import Floats


@dataclass(slots=True)
class Fork:
    """A node on the current path. Its children from `next` up to `stop` are open; child `next - 1` is on the path."""

    job: int
    places: range
    first: int
    next: int
    stop: int
    bound: float
    share: float  # of each child
    times: Floats | None = None  # the node's LP point, while it is at hand

    def place(self, child: int) -> int:
        return self.places[(self.first + child) % len(self.places)]

    @property
    def open_share(self) -> float:
        return self.share * (self.stop - self.next)


Path = list[Fork]


def whole_tree(machines: int, bound: float) -> Path:
    """One open child, which leaves job 0 in the first pool where it starts."""
    return [Fork(0, range(machines, machines + 1), 0, 0, 1, bound, 1.0)]


def to_state(path: Path) -> list[list[Any]]:
    return [
        [f.job, f.places.start, f.places.stop, f.places.step, f.first, f.next, f.stop, f.bound, f.share] for f in path
    ]


def from_state(state: list[list[Any]]) -> Path:
    return [Fork(job, range(start, stop, step), *rest) for job, start, stop, step, *rest in state]


def open_bound(path: Path) -> float:
    return min(fork.bound for fork in path if fork.next < fork.stop)


def open_share(path: Path) -> float:
    return sum(fork.open_share for fork in path)


def split(path: Path, pieces: int) -> list[Path]:
    """Hand out the open children nearest the root, which have the most below them."""
    paths = [path]
    while len(paths) < pieces:
        splittable = [path for path in paths if sum(fork.stop - fork.next for fork in path) > 1]
        if not splittable:
            break
        giver = max(splittable, key=open_share)
        depth, fork = next((depth, fork) for depth, fork in enumerate(giver) if fork.next < fork.stop)
        middle = (fork.next + fork.stop) // 2
        paths.append([*(replace(above) for above in giver[:depth]), replace(fork, next=middle)])
        fork.stop = middle
    return paths
