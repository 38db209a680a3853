// The schedule as tables: its late orders, its jobs, and its machines with their loads.

import { h, render } from "../ui/dom.js";
import { count, number, percent } from "../ui/format.js";
import { pagedTable } from "../ui/paged-table.js";
import { button, card, nameColumn, numberColumn, userText } from "../ui/parts.js";
import { dueColumn, momentColumn, noteColumns, pieceColumns } from "./piece-columns.js";
import { planOf } from "./plan.js";

/** A row that a new result leaves unchanged keeps its button, so the button holds no entry of this result. */
function chartLink({ job, machine, start }, reveal) {
  return button("button.link", userText(job), () => reveal({ job, machine, start }), { title: "Show in the chart" });
}

/** The columns of the late orders, after their names. */
export function lateColumns({ clock, late }) {
  return [
    nameColumn("Machine", (piece) => piece.machine_name),
    dueColumn(clock),
    momentColumn("End", clock, (piece) => piece.end),
    { title: "Late by", numeric: true, key: (piece) => piece.late, cell: (piece) => clock.length(piece.late) },
    ...noteColumns(late),
  ];
}

export function latePanel(reveal) {
  const table = pagedTable({ label: "Late orders", nameOf: (piece) => piece.job });
  const element = card("Late orders", null, table.element);
  const name = { title: "Order", key: (piece) => piece.job, cell: (piece) => chartLink(piece, reveal) };
  return {
    element,
    show(result) {
      const plan = planOf(result);
      element.hidden = plan.late.length === 0;
      table.show(plan.late, [name, ...lateColumns(plan)]);
    },
  };
}

/** For each piece of a split job, its number among them and the job's whole amount. */
function splitPieces(pieces) {
  const byJob = [...Map.groupBy(pieces, (piece) => piece.job).values()].filter((group) => group.length > 1);
  return new Map(
    byJob.flatMap((group) => {
      const total = group.reduce((sum, piece) => sum + piece.amount, 0);
      return group.map((piece, index) => [piece, `piece ${index + 1} of ${group.length}, ${number(total)} in all`]);
    }),
  );
}

/** `reveal` shows a piece in the chart. */
export function jobsPanel(reveal) {
  let [entries, columns, only] = [[], [], null];
  const allMachines = h("button.chip", {
    type: "button",
    "aria-pressed": "true",
    hidden: true,
    onclick: () => showOnly(null),
  });
  const table = pagedTable({ label: "Jobs", nameOf: (entry) => entry.job, tools: allMachines });
  const unused = h("p.hint");
  const element = card("Jobs", unused, table.element);
  element.tabIndex = -1;

  function list() {
    allMachines.hidden = !only;
    render(allMachines, only && userText(`Only ${only.name} ×`));
    table.show(only ? entries.filter((entry) => entry.machine === only.number) : entries, columns);
  }

  function showOnly(row) {
    only = row;
    list();
    table.rewind();
    element.focus();
  }

  return {
    element,
    showOnly,
    show(result, run, rows) {
      const pieces = rows.flatMap((row) => row.pieces);
      const idle = result.schedule.filter((entry) => entry.machine === null);
      const split = splitPieces(pieces);
      const name = (entry) => [
        entry.machine ? chartLink(entry, reveal) : userText(entry.job),
        split.has(entry) && h("span.hint", {}, ` ${split.get(entry)}`),
      ];
      const machine = nameColumn("Machine", (entry) => entry.machine_name);
      entries = pieces.concat(idle);
      columns = [{ title: "Job", key: (entry) => entry.job, cell: name }, machine, ...pieceColumns(result)];
      element.hidden = entries.length === 0;
      render(
        unused,
        idle.length > 0 &&
          `${number(idle.length)} of ${count(run.size.jobs, "job")} ${idle.length === 1 ? "is" : "are"} not needed`,
      );
      list();
    },
  };
}

function loadBar({ load }) {
  return h("span.load", {}, h("progress", { value: Math.min(1, load), "aria-hidden": "true" }), percent(load));
}

/** `showJobs` is called with the row of the machine whose name is pressed. */
export function machinesPanel(showJobs) {
  const table = pagedTable({ label: "Machines", nameOf: (row) => row.name });
  const lead =
    "A machine’s load is the share of its working hours, up to the makespan, in which it works or is set up.";
  const element = card("Machine loads", null, h("p.lead", {}, lead), table.element);
  const name = (row) =>
    row.pieces.length
      ? button("button.link", userText(row.name), () => showJobs(row), { title: "List its jobs" })
      : userText(row.name);
  return {
    element,
    show(result, run, rows) {
      const { clock } = planOf(result);
      const length = (title, key) => numberColumn(title, clock.unit, (row) => row[key]);
      const moment = (title, key) => momentColumn(title, clock, (row) => row[key]);
      const ifAny = (column) => rows.some(column.key) && column;
      const columns = [
        { title: "Machine", key: (row) => row.name, cell: name },
        numberColumn("Jobs", null, (row) => row.pieces.length),
        ifAny(moment("Ready", "ready")),
        ifAny(moment("Until", "until")),
        ifAny(length("Changeovers", "changeover")),
        ifAny(length("Set-up", "setup")),
        length("Busy", "busy"),
        moment("Finishes", "end"),
        { title: "Load", numeric: true, key: (row) => row.load, cell: loadBar },
      ];
      element.hidden = !result.makespan;
      table.show(rows, columns.filter(Boolean));
    },
  };
}
