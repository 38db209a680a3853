// One run in the list.

import { h, render } from "../ui/dom.js";
import { count, gap } from "../ui/format.js";
import { userText } from "../ui/parts.js";
import {
  DEFAULT_PRIORITY,
  NO_WORKER,
  badge,
  endDate,
  isActive,
  objectiveOf,
  objectiveValue,
  runName,
  submitted,
} from "../ui/words.js";

export const COLUMNS = [
  { title: "Run" },
  { title: "State" },
  { title: "Value", numeric: true },
  { title: "Gap", numeric: true },
  { title: "Age", numeric: true },
];

function stateNote(run, noWorkers) {
  if (noWorkers && isActive(run)) return h("span.hint.no-workers", {}, NO_WORKER);
  return run.stopped_by === "time_limit" && h("span.hint", {}, "Time ran out");
}

function about({ label, name, size, priority, options }) {
  const facts = [
    label && name,
    `${count(size.jobs, "job")} on ${count(size.machines, "machine")}`,
    options.changes && "with changes",
    options.now !== null && "replanned",
    priority !== DEFAULT_PRIORITY && `priority ${priority}`,
  ];
  return userText(facts.filter(Boolean).join(" · "));
}

/** The link and the checkbox are built once, so that they keep the focus while the figures change. */
export function runRow({ id }, choose) {
  const box = h("input", { type: "checkbox", onchange: () => choose(id, box.checked) });
  const [link, hint] = [h("a", { href: `#/runs/${id}` }), h("span.hint")];
  const title = h("th", { scope: "row" }, h("div", {}, h("label.choose", {}, box), h("div", {}, link, hint)));
  const cells = COLUMNS.slice(1).map((column) =>
    h(column.numeric ? "td.number" : "td", { "data-title": column.title }),
  );
  return {
    element: h("tr", {}, title, cells),
    show(run, noWorkers, chosen) {
      box.checked = chosen;
      box.ariaLabel = `Compare ${runName(run)}`;
      render(link, userText(runName(run)));
      render(hint, about(run));
      const value = [
        objectiveOf(run) !== "makespan" && run.value !== null && `${objectiveOf(run)} `,
        objectiveValue(run),
        endDate(run) && h("span.hint", {}, `ends ${endDate(run)}`),
      ];
      const contents = [[badge(run), stateNote(run, noWorkers)], value, gap(run.gap), submitted(run)];
      cells.forEach((cell, index) => render(cell, contents[index]));
    },
  };
}
