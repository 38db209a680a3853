// What the chart's marks mean, and what it shows in one sentence.

import { h } from "../ui/dom.js";
import { count, percent, quantity } from "../ui/format.js";

/** The keys to the marks that this chart has. */
export function legendKeys(view, banded) {
  const { unit } = view;
  const absent = ({ ready, until }) => ready > 0 || (until ?? Infinity) < view.horizon;
  const beyond = view.deadline > view.horizon ? ", beyond the chart" : "";
  return [
    banded && h("span.band", {}, "Jobs too short to tell apart"),
    view.rows.some((row) => row.setup > 0) && h("span.setup", {}, "Set-up"),
    view.rows.some(absent) && h("span.absent", {}, "Machine not there"),
    h("span.upright.makespan", {}, `Makespan ${quantity(view.makespan, unit)}`),
    view.deadline !== null && h("span.upright.deadline", {}, `Deadline ${quantity(view.deadline, unit)}${beyond}`),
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
