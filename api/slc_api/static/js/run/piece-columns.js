// The columns that describe a piece, on the screen and on paper.

import { hasOwnAmount, timeDigits } from "../gantt/tooltip.js";
import { h } from "../ui/dom.js";
import { number } from "../ui/format.js";
import { numberColumn, userText } from "../ui/parts.js";
import { notesText, planOf } from "./plan.js";

const MOST_NOTE_COLUMNS = 4;

/** A column of points in time: dates if the plan has them. */
export function momentColumn(title, clock, key, text = (item) => clock.text(key(item))) {
  return clock.dated ? { title, numeric: true, key, cell: text } : numberColumn(title, clock.unit, key);
}

export const dueColumn = (clock) =>
  momentColumn(
    "Due",
    clock,
    ({ due }) => due,
    ({ due }) => clock.due(due),
  );

const textColumn = (title, key) => ({
  title,
  key: (entry) => key(entry) || null,
  cell: (entry) => userText(key(entry)),
});

/** A column for each title of the notes, or one for all if the titles are many. */
export function noteColumns(pieces) {
  const titles = [...new Set(pieces.flatMap(({ notes }) => Object.keys(notes ?? {})))];
  const note =
    (title) =>
    ({ notes }) =>
      Object.hasOwn(notes, title) ? notes[title] : "";
  return titles.length > MOST_NOTE_COLUMNS
    ? [textColumn("Notes", notesText)]
    : titles.map((title) => textColumn(title, note(title)));
}

/** Those that would say nothing of this result are left out. */
export function pieceColumns(result) {
  const { schedule, fixed_jobs, time_unit, amount_unit } = result;
  const plan = planOf(result);
  const { clock, pieces } = plan;
  // A fixed job's amount is only a share of the job.
  const fixed = new Set(fixed_jobs);
  const measured = schedule.filter((entry) => !fixed.has(entry.job));
  const amount = numberColumn("Amount", amount_unit, (entry) => (fixed.has(entry.job) ? null : entry.amount));
  const length = (title, key) =>
    pieces.some((piece) => piece[key]) && numberColumn(title, time_unit, (entry) => entry[key]);
  const moment = (title, key) => ({
    ...momentColumn(title, clock, (entry) => entry[key]),
    ...(!clock.dated && { cell: (entry) => number(entry[key], timeDigits(entry)) }),
  });
  const text = (title, key) => pieces.some(key) && textColumn(title, key);
  const remarks = text("Remarks", (entry) => plan.remarks(entry));
  const marked = (entry) =>
    h(entry.late ? "strong.late" : plan.isChanged(entry) ? "strong" : "span", {}, remarks.cell(entry));
  return [
    text("Family", (entry) => entry.family),
    measured.some((entry) => amount_unit || hasOwnAmount(entry)) && amount,
    length("Changeover", "changeover"),
    length("Set-up", "setup"),
    !clock.dated && numberColumn("Time", time_unit, (entry) => entry.time),
    moment("Start", "start"),
    moment("End", "end"),
    plan.orders.length > 0 && dueColumn(clock),
    text("After", (entry) => entry.waits_for?.join(", ")),
    remarks && { ...remarks, cell: marked },
    ...noteColumns(pieces),
  ].filter(Boolean);
}
