// What the chart's marks mean, and what it shows in one sentence.

import { h } from "../ui/dom.js";
import { count, percent } from "../ui/format.js";
import { userText } from "../ui/parts.js";

const MOST_FAMILY_KEYS = 24;

function swatch(colour, words) {
  const key = h("span.swatch", {}, userText(words));
  key.style.setProperty("--series", `var(--${colour})`);
  return key;
}

/** The keys to the marks that this chart has. */
export function legendKeys(view, banded) {
  const { plan, rows, families } = view;
  const { clock } = plan;
  const absent = ({ ready, until }) => ready > view.origin || (until ?? Infinity) < view.horizon;
  const beyond = view.deadline > view.horizon ? ", beyond the chart" : "";
  return [
    families.size <= MOST_FAMILY_KEYS && [...families].map(([name, { fill }]) => swatch(fill, name)),
    banded && swatch("bar-band", "Jobs too short to tell apart"),
    rows.some((row) => row.changeover > 0) && h("span.changeover", {}, "Changeover"),
    rows.some((row) => row.setup > 0) && swatch("setup", "Set-up"),
    rows.some((row) => row.breaks.length) && swatch("break", "Break"),
    rows.some(absent) && h("span.absent", {}, "Machine not there"),
    plan.orders.length > 0 && h("span.due", {}, "Due"),
    plan.late.length > 0 && h("span.is-late", {}, "Late"),
    plan.moved.size + plan.added.size > 0 && h("span.changed", {}, "Moved or new"),
    view.now !== null && h("span.upright.now", {}, `Now ${clock.text(view.now)}`),
    h("span.upright.makespan", {}, `${clock.dated ? "Ends" : "Makespan"} ${clock.text(view.makespan)}`),
    view.deadline !== null && h("span.upright.deadline", {}, `Deadline ${clock.text(view.deadline)}${beyond}`),
  ];
}

export function workload(rows, machines) {
  const used = rows.filter((row) => row.pieces.length > 0);
  if (used.length === 0) return "No job needs any time, so every machine stays idle.";
  const pieces = used.flatMap((row) => row.pieces);
  const jobs = new Set(pieces.map((piece) => piece.job)).size;
  const split = pieces.length > jobs ? ` in ${count(pieces.length, "piece")}` : "";
  const total = (key) => used.reduce((sum, row) => sum + row[key], 0);
  const busy = `busy ${percent(total("busy") / total("available"))} of the time`;
  const spare = machines > used.length ? ` ${count(machines - used.length, "other machine")} can stay idle.` : "";
  return `${count(jobs, "job")}${split} on ${count(used.length, "machine")}, ${busy}.${spare}`;
}
