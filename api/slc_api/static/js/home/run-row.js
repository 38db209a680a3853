// One run in the list.

import { h, render } from "../ui/dom.js";
import { count, gap, number } from "../ui/format.js";
import { userText } from "../ui/parts.js";
import { NO_WORKER, badge, isActive, runName, submitted } from "../ui/words.js";

export const COLUMNS = [
  { title: "Run" },
  { title: "State" },
  { title: "Makespan", numeric: true },
  { title: "Gap", numeric: true },
  { title: "Age", numeric: true },
];

function stateNote(run, noWorkers) {
  if (noWorkers && isActive(run)) return h("span.hint.no-workers", {}, NO_WORKER);
  return run.stopped_by === "time_limit" && h("span.hint", {}, "Time ran out");
}

/** The link is built once, so that it keeps the focus while the figures change. */
export function runRow({ id, size, name }) {
  const link = h("a", { href: `#/runs/${id}` }, userText(runName({ name })));
  const title = h(
    "th",
    { scope: "row" },
    link,
    h("span.hint", {}, `${count(size.jobs, "job")} on ${count(size.machines, "machine")}`),
  );
  const cells = COLUMNS.slice(1).map((column) =>
    h(column.numeric ? "td.number" : "td", { "data-title": column.title }),
  );
  return {
    element: h("tr", {}, title, cells),
    show(run, noWorkers) {
      const contents = [[badge(run), stateNote(run, noWorkers)], number(run.makespan), gap(run.gap), submitted(run)];
      cells.forEach((cell, index) => render(cell, contents[index]));
    },
  };
}
