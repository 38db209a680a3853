// The whole plan on paper: the chart of every machine, every constraint, and a work list for each machine.
// It is built when printing begins and dropped when it ends, so the screen's document stays small.

import { AXIS_HEIGHT, Layout } from "../gantt/layout.js";
import { legendKeys, workload } from "../gantt/legend.js";
import { paint } from "../gantt/paint.js";
import { dayText } from "../ui/clock.js";
import { h } from "../ui/dom.js";
import { count, number, percent } from "../ui/format.js";
import { nameColumn, tableHead, tableRow, userText } from "../ui/parts.js";
import { runName, without } from "../ui/words.js";
import { PRICES_ARE_LOCAL, byPrice, constraintColumns } from "./constraints-panel.js";
import { pieceColumns } from "./piece-columns.js";
import { notesText, planOf } from "./plan.js";
import { lateColumns } from "./schedule-panels.js";

const CHART_WIDTH = 720;
// The taller rows leave room for names that stand upright.
const [ROW_HEIGHT, DETAILED_ROW_HEIGHT] = [26, 78];
// The chart is printed in parts with their own axis, two of which fit on a page.
const PART_HEIGHT = 390;
// Sharp parts take much memory.
const MOST_SHARP_ROWS = 200;
const LINES_PER_PAGE = 42;
// Its row in the chart, and the head of its work list.
const LINES_PER_MACHINE = 5;
const MANY_PAGES = 20;
const MOST_CHANGES_NAMED = 3;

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
  const rowHeight = planOf(result).detailed ? DETAILED_ROW_HEIGHT : ROW_HEIGHT;
  const [layout, rowsPerPart] = [Object.assign(new Layout(), { rowHeight }), PART_HEIGHT / rowHeight];
  layout.setSchedule(rows, result);
  layout.fit(CHART_WIDTH);
  let banded = false;
  for (let first = 0; first < rows.length; first += rowsPerPart) {
    layout.top = first * rowHeight;
    layout.height = AXIS_HEIGHT + Math.min(rowsPerPart, rows.length - first) * rowHeight;
    const canvas = section.appendChild(h("canvas"));
    banded = paint(canvas, layout, { pixelRatio: rows.length > MOST_SHARP_ROWS ? 1 : 3 }) || banded;
    canvas.removeAttribute("style");
  }
  section.append(h("p.legend", {}, legendKeys(layout, banded)));
}

/** What tells this plan from the others of its file. */
function edition(result, run) {
  const { change_phrases: changes, now } = result;
  const rest =
    changes.length > MOST_CHANGES_NAMED && `and ${count(changes.length - MOST_CHANGES_NAMED, "more change")}`;
  const replanned = now !== null && `replanned from ${planOf(result).clock.text(now)}`;
  const facts = [runName(run) + without(result), replanned, ...changes.slice(0, MOST_CHANGES_NAMED), rest];
  return facts.filter(Boolean).join(" · ");
}

/** Paper is narrow, so dates leave out what the day's heading says, and all texts share the last column. */
function listColumns(result) {
  const plan = planOf(result);
  const { clock } = plan;
  const job = nameColumn("Job", (piece) => piece.job);
  if (!plan.detailed) return [job, ...pieceColumns(result)];
  const brief = (column) => (piece) => {
    const time = column.key(piece);
    const sameDay = clock.day(time) !== null && clock.day(time) === clock.day(piece.start);
    return sameDay ? clock.clockTime(clock.wall(time)) : column.cell(piece);
  };
  const figures = pieceColumns(result)
    .filter(({ numeric, title }) => numeric || title === "Family")
    .map((column) => (["Start", "End"].includes(column.title) ? { ...column, cell: brief(column) } : column));
  const texts = (piece) => [
    h(piece.late || plan.isChanged(piece) ? "strong" : "div", {}, userText(plan.remarks(piece))),
    piece.waits_for.length > 0 && h("div", {}, userText(`After ${piece.waits_for.join(", ")}`)),
    h("div", {}, userText(notesText(piece))),
  ];
  return [job, ...figures, { title: "Remarks", cell: texts }];
}

/** A list is handed out by itself, so its head names the machine and the plan, and is repeated on every page. */
function workLists(result, run, rows) {
  const { clock } = planOf(result);
  const columns = listColumns(result);
  const across = (...content) => h("tr", {}, h("th", { colspan: columns.length }, content));
  const plan = edition(result, run);

  function list({ name, pieces, end, load }) {
    const finished = `finished ${clock.dated ? "on" : "at"} ${clock.text(end, { year: true })}`;
    const about = [userText(plan), h("br"), `${count(pieces.length, "job")}, ${finished}, load ${percent(load)}`];
    const head = tableHead(columns);
    head.prepend(across(h("h2", {}, "Work list: ", userText(name)), h("p.lead", {}, about)));
    const days = [...Map.groupBy(pieces, (piece) => clock.day(piece.start))].map(([day, some]) =>
      h(
        "tbody",
        {},
        day !== null && across(dayText(day)),
        some.map((piece) => tableRow(columns, piece)),
      ),
    );
    return h(clock.dated ? "section.work-list.dated" : "section.work-list", {}, h("table", {}, head, days));
  }

  return rows.filter((row) => row.pieces.length).map(list);
}

function lateOrders(plan) {
  const columns = [nameColumn("Order", (piece) => piece.job), ...lateColumns(plan)];
  return plan.late.length > 0 && h("section", {}, h("h2", {}, "Late orders"), table(columns, plan.late));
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
    for (const fold of document.querySelectorAll("details.more")) fold.open = true;
    if (!result || result.makespan === null) return;
    const chart = h("section", {}, h("h2", {}, "Schedule"), h("p.lead", {}, workload(rows, run.size.machines)));
    element.replaceChildren(
      h(
        "div",
        {},
        chart,
        lateOrders(planOf(result)),
        constraints(result),
        unneeded(result),
        workLists(result, run, rows),
      ),
    );
    if (result.makespan) drawChart(chart, result, rows);
  }

  addEventListener("beforeprint", build, { signal });
  addEventListener("afterprint", () => element.replaceChildren(), { signal });
  return { element, show: (...latest) => ([result, run, rows] = latest) };
}
