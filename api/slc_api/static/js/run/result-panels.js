// Everything that a result holds: warnings, the conflict, the chart, the constraints, the machines and the jobs.

import { gantt } from "../gantt/gantt.js";
import { rowsOf } from "../gantt/rows.js";
import { h, render } from "../ui/dom.js";
import { warningsNotice } from "../ui/parts.js";
import { conflictPanel } from "./conflict-panel.js";
import { constraintsPanel } from "./constraints-panel.js";
import { printout } from "./printout.js";
import { jobsPanel, latePanel, machinesPanel } from "./schedule-panels.js";

function warningsPanel() {
  const element = h("section", { "aria-label": "Warnings" });
  return {
    element,
    show({ warnings }) {
      element.hidden = warnings.length === 0;
      render(element, warningsNotice(warnings));
    },
  };
}

export function resultPanels(signal, historyCard) {
  const chart = gantt(signal);
  const jobs = jobsPanel(chart.reveal);
  const paper = printout(signal);
  const panels = [
    warningsPanel(),
    conflictPanel(signal),
    chart,
    latePanel(chart.reveal),
    constraintsPanel(),
    jobs,
    machinesPanel(jobs.showOnly),
  ];
  const [warnings, conflict, ...schedule] = panels.map(({ element }) => Object.assign(element, { hidden: true }));
  const loading = h("p.card.empty.roomy", { hidden: true }, "Loading the schedule…");
  return {
    element: h(
      "div.panels",
      {},
      warnings,
      conflict,
      loading,
      h("div.panels.on-screen", {}, schedule, historyCard),
      paper.element,
    ),
    /** A large result takes a while to come. */
    expect(run) {
      loading.hidden = run.makespan === null || !chart.element.hidden;
    },
    show(result, run) {
      const rows = rowsOf(result, run.size.machines);
      for (const panel of [...panels, paper]) panel.show(result, run, rows);
      loading.hidden = true;
    },
  };
}
