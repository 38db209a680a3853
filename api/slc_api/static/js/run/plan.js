// What a planner asks first of a result, and what is said of each piece: lateness, and how it differs from its start.

import { Clock } from "../ui/clock.js";
import { count, number } from "../ui/format.js";

const MOST_NAMED = 8;

function named(names) {
  const shown = names.length <= MOST_NAMED + 1 ? names : names.slice(0, MOST_NAMED);
  return shown.join(", ") + (shown.length < names.length ? ` and ${number(names.length - shown.length)} more` : "");
}

export const notesText = ({ notes }) =>
  Object.entries(notes ?? {})
    .map(([title, text]) => `${title}: ${text}`)
    .join("; ");

class Plan {
  constructor(result) {
    this.result = result;
    this.clock = new Clock(result);
    this.pieces = result.schedule.filter((entry) => entry.machine !== null);
    /** Whether its pieces have changeovers, due dates and the like. */
    this.detailed = this.pieces.some((piece) => "work_start" in piece);
    const byEnd = this.detailed ? this.pieces.toSorted((one, other) => one.end - other.end) : [];
    this.lastPieces = new Map(byEnd.map((piece) => [piece.job, piece]));
    this.orders = [...this.lastPieces.values()].filter((piece) => piece.due !== null);
    this.late = this.orders.filter((piece) => piece.late > 0).sort((one, other) => other.late - one.late);
    this.families = [...new Set(byEnd.map((piece) => piece.family).filter(Boolean))].sort();
    for (const list of ["moved", "added", "became_late", "became_on_time"]) this[list] = new Set(result[list]);
  }

  /** Such as "3 of 40 orders are late". An order is a job that is made and has a due date. */
  lateness() {
    const [orders, late] = [this.orders.length, this.late.length];
    if (orders <= 1) return orders ? `The order is ${late ? "late" : "on time"}` : null;
    if (!late) return `All ${number(orders)} orders are on time`;
    return `${number(late)} of ${number(orders)} orders ${late === 1 ? "is" : "are"} late`;
  }

  /** Which orders are late and by how much, the time of changeovers, and when the plan ends. */
  sentences() {
    if (!this.detailed) return [];
    const { clock, result } = this;
    const changeovers = this.pieces.map((piece) => piece.changeover).filter(Boolean);
    const total = clock.length(changeovers.reduce((sum, time) => sum + time, 0));
    const zone = clock.dated && result.timezone ? ` (${result.timezone})` : "";
    return [
      this.late.length && `Late: ${named(this.late.map(({ job, late }) => `${job} by ${clock.length(late)}`))}.`,
      changeovers.length && `${count(changeovers.length, "changeover")} take${changeovers[1] ? "" : "s"} ${total}.`,
      `The last piece ends ${clock.dated ? "on" : "at"} ${clock.text(result.makespan, { year: true })}${zone}.`,
    ].filter(Boolean);
  }

  /** How it differs from its start, as `[sentence, lines]`. */
  differences() {
    const { result, pieces, clock } = this;
    if (result.makespan === null) return [];
    const moves = pieces.filter((piece) => piece.moved_from && !piece.begun);
    const ways = new Map(moves.map((piece) => [piece.job, ` from ${piece.moved_from} to ${piece.machine_name}`]));
    const begun = count(pieces.filter((piece) => piece.begun).length, "piece");
    const lists = [
      [`${count(this.moved.size, "job")} moved`, [...this.moved].map((job) => job + (ways.get(job) ?? ""))],
      ["Cut short", [...new Set(pieces.filter((piece) => piece.cut).map((piece) => piece.job))]],
      ["New", [...this.added]],
      ["Became late", [...this.became_late]],
      ["Now on time", [...this.became_on_time]],
    ];
    return [
      result.now !== null && [`Replanned from ${clock.text(result.now)}, when ${begun} had begun.`, []],
      result.moved?.length === 0 && ["No job moved to another machine.", []],
      ...lists.filter(([, jobs]) => jobs.length),
    ].filter(Boolean);
  }

  /** Whether the piece is new, or on another machine than in the start. */
  isChanged({ job, begun }) {
    return !begun && (this.moved.has(job) || this.added.has(job));
  }

  /** Such as "moved from L1, late by 3 h". */
  remarks(piece) {
    const { job, moved_from: origin } = piece;
    return [
      this.isChanged(piece) && (this.added.has(job) ? "new" : origin ? `moved from ${origin}` : "moved"),
      piece.begun && "begun",
      piece.cut && "cut short",
      piece.late && `${this.became_late.has(job) ? "now " : ""}late by ${this.clock.length(piece.late)}`,
      this.became_on_time.has(job) && "now on time",
    ]
      .filter(Boolean)
      .join(", ");
  }
}

const plans = new WeakMap();

export function planOf(result) {
  if (!plans.has(result)) plans.set(result, new Plan(result));
  return plans.get(result);
}
