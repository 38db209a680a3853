// Shows a planner how to lay out a spreadsheet.

import { h } from "../ui/dom.js";

const SHEET = [
  ["job", "iron", "copper", "min", "max"],
  ["a1", 24, 3, "", 10],
  ["a2", 8, 3, 1, 7],
  ["min", 56, 30, "", ""],
  ["machines", 2, "", "", ""],
];

const EXPLANATION =
  "One row for each job: what it yields in a unit of time, then its shortest and longest time. " +
  "A min or max row limits each total. If the times are fixed, two columns are enough: job and time.";

export function layoutHelp() {
  const row = (cells, index) =>
    h(
      "tr",
      {},
      cells.map((cell) => h(index ? "td" : "th", {}, cell)),
    );
  const sheet = h("table.sheet", { "aria-label": "A sample sheet" }, h("tbody", {}, SHEET.map(row)));
  return h("details", {}, h("summary", {}, "How should the sheet look?"), sheet, h("p.hint", {}, EXPLANATION));
}
