// Everything that a result holds: warnings, the conflict, the chart, the constraints and the jobs.

import { gantt } from "../gantt/gantt.js";
import { h, render } from "../ui/dom.js";
import { count, number } from "../ui/format.js";
import { pagedTable } from "../ui/paged-table.js";
import { card, notice, userText } from "../ui/parts.js";

const CONFLICT_KINDS = {
  constraint: "Constraint",
  job_min: "Minimum time of this job",
  job_max: "Maximum time of this job",
};

function warningsPanel() {
  const element = h("section", { "aria-label": "Warnings", hidden: true });
  return {
    element,
    show({ warnings }) {
      element.hidden = warnings.length === 0;
      const items = warnings.map((warning) => h("li", {}, userText(warning)));
      render(element, notice("warning", count(warnings.length, "warning"), h("ul", {}, items)));
    },
  };
}

function conflictPanel() {
  const table = pagedTable({
    label: "Conflicting requirements",
    nameOf: (member) => member.name,
    pageSize: 20,
    columns: [
      { title: "Name", cell: (member) => userText(member.name) },
      { title: "Requirement", cell: (member) => CONFLICT_KINDS[member.kind] },
    ],
  });
  const advice =
    "These cannot all hold at once. Loosen or remove at least one of them in your file, then solve it again.";
  const element = card("The conflict", null, h("p.lead", {}, advice), table.element);
  return {
    element,
    show({ conflict }) {
      element.hidden = conflict.length === 0;
      table.show(conflict);
    },
  };
}

function constraintsPanel() {
  let constraints = [];
  const table = pagedTable({
    label: "Constraints",
    nameOf: (constraint) => constraint.name,
    columns: [
      { title: "Constraint", cell: ({ name }) => userText(name) },
      { title: "Value", numeric: true, cell: ({ value }) => number(value) },
      {
        title: "Binding",
        numeric: true,
        cell: ({ binding }) => (binding ? h("span.badge.fair", {}, "At its limit") : "No"),
      },
    ],
  });
  const all = h("input", { type: "checkbox", onchange: list });
  const lead = h("p.lead");
  const element = card("Binding constraints", h("label.check", {}, all, "Show all"), lead, table.element);

  function list() {
    const binding = constraints.filter((constraint) => constraint.binding);
    const share = `${number(binding.length)} of ${count(constraints.length, "constraint")}`;
    const verb = binding.length === 1 ? "is" : "are";
    const some = `${share} ${verb} met with nothing to spare. To finish sooner, look there first.`;
    render(lead, binding.length ? some : "None: every constraint is met with room to spare.");
    table.show(all.checked ? constraints : binding);
  }

  return {
    element,
    show(result) {
      constraints = result.constraints;
      element.hidden = constraints.length === 0;
      list();
    },
  };
}

/** By machine and start, with the jobs that get no time last. */
function inTimetableOrder(one, other) {
  const machine = (entry) => entry.machine ?? Number.MAX_SAFE_INTEGER;
  return machine(one) - machine(other) || one.start - other.start;
}

function jobsPanel(reveal) {
  // By name, since a row that a new result leaves unchanged keeps its button.
  const name = ({ job, machine }) =>
    machine === null
      ? userText(job)
      : h("button.link", { type: "button", title: "Show in the chart", onclick: () => reveal(job) }, userText(job));
  const figure = (title, key) => ({ title, numeric: true, cell: (entry) => number(entry[key]) });
  const table = pagedTable({
    label: "Jobs",
    nameOf: (entry) => entry.job,
    columns: [
      { title: "Job", cell: name },
      figure("Time", "time"),
      figure("Machine", "machine"),
      figure("Start", "start"),
      figure("End", "end"),
    ],
  });
  const unused = h("p.hint");
  const element = card("Jobs", unused, table.element);
  return {
    element,
    show({ schedule }) {
      const idle = schedule.reduce((sum, entry) => sum + (entry.machine === null), 0);
      element.hidden = schedule.length === 0;
      render(
        unused,
        idle > 0 && `${number(idle)} of ${number(schedule.length)} ${idle === 1 ? "gets" : "get"} no time`,
      );
      table.show(schedule.toSorted(inTimetableOrder));
    },
  };
}

/** `historyCard` is set beside the constraints. */
export function resultPanels(signal, historyCard) {
  const chart = gantt(signal);
  const loading = h("p.card.empty.roomy", { hidden: true }, "Loading the schedule…");
  const panels = [warningsPanel(), conflictPanel(), chart, constraintsPanel(), jobsPanel(chart.reveal)];
  const [warnings, conflict, schedule, constraints, jobs] = panels.map(({ element }) =>
    Object.assign(element, { hidden: true }),
  );
  return {
    element: h(
      "div.panels",
      {},
      warnings,
      conflict,
      loading,
      schedule,
      h("div.side-by-side", {}, historyCard, constraints),
      jobs,
    ),
    /** A large result takes a while to come. */
    expect(run) {
      loading.hidden = run.makespan === null || !schedule.hidden;
    },
    show(result, run) {
      for (const panel of panels) panel.show(result, run);
      loading.hidden = true;
    },
  };
}
