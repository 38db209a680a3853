// Shows a planner how to lay out a spreadsheet.

import { h } from "../ui/dom.js";

const SHEET = [
  ["job", "copper", "zinc", "max"],
  ["brass", 0.65, 0.35, 30],
  ["bronze", 0.88, "", 25],
  ["min", 20, 5, ""],
  ["machines", 2, "", ""],
];

const EXPLANATION =
  "One row for each job: what one unit of it yields, and the most that may be made. A min or max row limits each total. " +
  "Add columns named rate and setup if you have them. If the times are fixed, two columns are enough: job and time. " +
  "For a week with due dates, shifts and changeovers, start from the workbook to fill in.";

export function layoutHelp() {
  const row = (cells, index) =>
    h(
      "tr",
      {},
      cells.map((cell) => h(index ? "td" : "th", {}, cell)),
    );
  const sheet = h("table.sample", { "aria-label": "A sample sheet" }, h("tbody", {}, SHEET.map(row)));
  return h("details", {}, h("summary", {}, "How should the sheet look?"), sheet, h("p.hint", {}, EXPLANATION));
}
