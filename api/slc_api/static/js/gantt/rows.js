// A schedule arranged by machine: one row for each, with its hours, its load and its pieces in order of time.

// A few idle machines are worth seeing; a thousand that are alike are not.
const MOST_ROWS_WITH_IDLE = 12;

const total = (pieces, key) => pieces.reduce((sum, piece) => sum + piece[key], 0);

/** A row's `available` time runs from when the machine is ready to the makespan, or to its `until` if sooner. */
export function rowsOf({ schedule, machines: named, makespan }, machineCount) {
  const groups = Map.groupBy(schedule, (entry) => entry.machine);
  const lastUsed = [...groups.keys()].reduce((most, machine) => Math.max(most, machine ?? 0), 0);
  const length = Math.max(lastUsed, named.length, machineCount <= MOST_ROWS_WITH_IDLE ? machineCount : 0);
  return Array.from({ length }, (_, index) => {
    const { name: given = String(index + 1), ready = 0, until = null } = named[index] ?? {};
    const pieces = (groups.get(index + 1) ?? []).sort((one, other) => one.start - other.start);
    const [busy, setup] = [total(pieces, "time"), total(pieces, "setup")];
    const available = Math.max(0, Math.min(until ?? Infinity, makespan) - ready);
    const numbered = given === String(index + 1);
    const name = numbered ? `Machine ${given}` : given;
    const [shortName, end, load] = [
      numbered ? `M${given}` : given,
      pieces.at(-1)?.end ?? null,
      busy && busy / available,
    ];
    return { number: index + 1, name, shortName, ready, until, pieces, busy, setup, available, end, load };
  });
}

/** The index of the first of `pieces` that ends after `time`, or their number. */
export function indexAt(pieces, time) {
  let [low, high] = [0, pieces.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (pieces[middle].end > time) high = middle;
    else low = middle + 1;
  }
  return low;
}

const nearest = (list, index) => list[Math.max(0, Math.min(index, list.length - 1))];

/** The piece that a key leads to from `piece`, or undefined if the key is not one of ours. */
export function pieceAfterKey(rows, piece, key, pageRows) {
  const row = rows[piece.machine - 1];
  const along = (step) => nearest(row.pieces, row.pieces.indexOf(piece) + step);
  const across = (step) => {
    const used = rows.filter(({ pieces }) => pieces.length);
    const { pieces } = nearest(used, used.indexOf(row) + step);
    return nearest(pieces, indexAt(pieces, (piece.start + piece.end) / 2));
  };
  const moves = {
    ArrowLeft: () => along(-1),
    ArrowRight: () => along(1),
    ArrowUp: () => across(-1),
    ArrowDown: () => across(1),
    PageUp: () => across(-pageRows),
    PageDown: () => across(pageRows),
    Home: () => row.pieces[0],
    End: () => row.pieces.at(-1),
  };
  return moves[key]?.();
}
