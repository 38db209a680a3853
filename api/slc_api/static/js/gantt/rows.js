// A schedule arranged by machine: one row for each, with its hours, its load and its pieces in order of time.

// A few idle machines are worth seeing; a thousand that are alike are not.
const MOST_ROWS_WITH_IDLE = 12;

const total = (pieces, key) => pieces.reduce((sum, piece) => sum + (piece[key] ?? 0), 0);

/** A row's `available` time runs from when the machine is ready to the makespan or its `until`, less its breaks. */
export function rowsOf({ schedule, machines: named, makespan }, machineCount) {
  const groups = Map.groupBy(schedule, (entry) => entry.machine);
  const lastUsed = [...groups.keys()].reduce((most, machine) => Math.max(most, machine ?? 0), 0);
  const length = Math.max(lastUsed, named.length, machineCount <= MOST_ROWS_WITH_IDLE ? machineCount : 0);
  return Array.from({ length }, (_, index) => {
    const { name: given = String(index + 1), ready = 0, until = null, breaks: pairs = [] } = named[index] ?? {};
    const pieces = (groups.get(index + 1) ?? []).sort((one, other) => one.start - other.start);
    const breaks = pairs.map(([start, end]) => ({ start, end }));
    const busy = total(pieces, "time") - total(pieces, "paused");
    const open = stretches(breaks, ready, Math.min(until ?? Infinity, makespan));
    const available = open.reduce((sum, { start, end }) => sum + end - start, 0);
    const [name, shortName] = given === String(index + 1) ? [`Machine ${given}`, `M${given}`] : [given, given];
    const hours = { ready, until, breaks, available, end: pieces.at(-1)?.end ?? null };
    const work = { busy, setup: total(pieces, "setup"), changeover: total(pieces, "changeover") };
    return { number: index + 1, name, shortName, pieces, ...hours, ...work, load: busy && busy / available };
  });
}

/** What `breaks` leave of the time from `start` to `end`. */
export function stretches(breaks, start, end) {
  const found = [];
  for (let index = indexAt(breaks, start); breaks[index]?.start < end; index++) {
    if (breaks[index].start > start) found.push({ start, end: breaks[index].start });
    start = breaks[index].end;
  }
  return start < end ? [...found, { start, end }] : found;
}

export const workStart = (piece) => piece.work_start ?? piece.start + piece.setup;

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
