// The whole plan on paper: the chart of every machine, every constraint, and a work list for each machine.
// It is built when printing begins and dropped when it ends, so the screen's document stays small.

import { AXIS_HEIGHT, Layout } from "../gantt/layout.js";
import { legendKeys, workload } from "../gantt/legend.js";
import { paint } from "../gantt/paint.js";
import { h } from "../ui/dom.js";
import { count, number, percent, quantity } from "../ui/format.js";
import { nameColumn, tableHead, tableRow, userText } from "../ui/parts.js";
import { runName } from "../ui/words.js";
import { PRICES_ARE_LOCAL, byPrice, constraintColumns } from "./constraints-panel.js";
import { pieceColumns } from "./schedule-panels.js";

const CHART_WIDTH = 720;
const ROW_HEIGHT = 26;
// The chart is printed in parts with their own axis, two of which fit on a page.
const ROWS_PER_PART = 15;
// Sharp parts take much memory.
const MOST_SHARP_ROWS = 200;
const LINES_PER_PAGE = 42;
// Its row in the chart, and the head of its work list.
const LINES_PER_MACHINE = 5;
const MANY_PAGES = 20;

export function printLabel({ schedule, constraints }) {
  const machines = new Set(schedule.map((entry) => entry.machine)).size;
  const pages = Math.floor((schedule.length + constraints.length + LINES_PER_MACHINE * machines) / LINES_PER_PAGE);
  return pages < MANY_PAGES ? "Print" : `Print (about ${number(Number(pages.toPrecision(2)))} pages)`;
}

function table(columns, items) {
  return h(
    "table",
    {},
    tableHead(columns),
    h(
      "tbody",
      {},
      items.map((item) => tableRow(columns, item)),
    ),
  );
}

/** A canvas takes its colours from the page, so `section` must be in the page already. */
function drawChart(section, result, rows) {
  const layout = Object.assign(new Layout(), { rowHeight: ROW_HEIGHT });
  layout.setSchedule(rows, result);
  layout.fit(CHART_WIDTH);
  let banded = false;
  for (let first = 0; first < rows.length; first += ROWS_PER_PART) {
    layout.top = first * ROW_HEIGHT;
    layout.height = AXIS_HEIGHT + Math.min(ROWS_PER_PART, rows.length - first) * ROW_HEIGHT;
    const canvas = section.appendChild(h("canvas"));
    banded = paint(canvas, layout, { pixelRatio: rows.length > MOST_SHARP_ROWS ? 1 : 3 }) || banded;
    canvas.removeAttribute("style");
  }
  section.append(h("p.legend", {}, legendKeys(layout, banded)));
}

/** Each list names the run, since it is handed out by itself. */
function workLists(result, run, rows) {
  const columns = [nameColumn("Job", (piece) => piece.job), ...pieceColumns(result)];
  const about = ({ pieces, end, load }) =>
    `${count(pieces.length, "job")}, finished at ${quantity(end, result.time_unit)}, load ${percent(load)}`;
  const list = (row) =>
    h(
      "section.work-list",
      {},
      h("h2", {}, "Work list: ", userText(row.name)),
      h("p.lead", {}, userText(runName(run)), ": ", about(row)),
      table(columns, row.pieces),
    );
  return rows.filter((row) => row.pieces.length).map(list);
}

function constraints(result) {
  const local = result.constraints.some(({ price }) => price) && h("p.hint", {}, PRICES_ARE_LOCAL);
  const content = table(constraintColumns(result), byPrice(result.constraints));
  return result.constraints.length > 0 && h("section", {}, h("h2", {}, "Constraints"), content, local);
}

function unneeded({ schedule }) {
  const names = schedule.filter((entry) => entry.machine === null).map((entry) => entry.job);
  return (
    names.length > 0 &&
    h("section", {}, h("h2", {}, "Jobs that are not needed"), h("p", {}, userText(names.join(", "))))
  );
}

export function printout(signal) {
  let [result, run, rows] = [];
  const element = h("div.printout");

  function build() {
    if (!result || result.makespan === null) return;
    const chart = h("section", {}, h("h2", {}, "Schedule"), h("p.lead", {}, workload(rows, run.size.machines)));
    element.replaceChildren(h("div", {}, chart, constraints(result), unneeded(result), workLists(result, run, rows)));
    if (result.makespan) drawChart(chart, result, rows);
  }

  addEventListener("beforeprint", build, { signal });
  addEventListener("afterprint", () => element.replaceChildren(), { signal });
  return { element, show: (...latest) => ([result, run, rows] = latest) };
}
