// A schedule arranged for drawing: one row of jobs for each machine, in order of time.

// A few idle machines are worth seeing; a thousand are not.
const MOST_ROWS_WITH_IDLE = 12;

export function rowsOf(schedule, machines) {
  const rows = [];
  for (const entry of schedule) {
    if (entry.machine === null) continue;
    while (rows.length < entry.machine) rows.push([]);
    rows[entry.machine - 1].push(entry);
  }
  for (const row of rows) row.sort((one, other) => one.start - other.start);
  while (machines <= MOST_ROWS_WITH_IDLE && rows.length < machines) rows.push([]);
  return rows;
}

/** The index of the first job of `row` that ends after `time`, or the row's length. */
export function indexAt(row, time) {
  let [low, high] = [0, row.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (row[middle].end > time) high = middle;
    else low = middle + 1;
  }
  return low;
}

const clamp = (value, list) => Math.max(0, Math.min(value, list.length - 1));

/** The job that a key leads to from `job`, or undefined if the key is not one of ours. */
export function jobAfterKey(rows, job, key, pageRows) {
  const row = rows[job.machine - 1];
  const along = (step) => row[clamp(row.indexOf(job) + step, row)];
  const across = (step) => {
    const other = rows[clamp(job.machine - 1 + step, rows)];
    return other[clamp(indexAt(other, (job.start + job.end) / 2), other)] ?? job;
  };
  const moves = {
    ArrowLeft: () => along(-1),
    ArrowRight: () => along(1),
    ArrowUp: () => across(-1),
    ArrowDown: () => across(1),
    PageUp: () => across(-pageRows),
    PageDown: () => across(pageRows),
    Home: () => row[0],
    End: () => row.at(-1),
  };
  return moves[key]?.();
}
