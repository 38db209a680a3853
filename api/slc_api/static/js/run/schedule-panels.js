// The schedule as tables: its jobs, and its machines with their loads.

import { hasOwnAmount, timeDigits } from "../gantt/tooltip.js";
import { h, render } from "../ui/dom.js";
import { count, number, percent } from "../ui/format.js";
import { pagedTable } from "../ui/paged-table.js";
import { button, card, nameColumn, numberColumn, userText } from "../ui/parts.js";

/** The columns that describe a piece. Those that would say nothing of this result are left out. */
export function pieceColumns({ schedule, fixed_jobs, time_unit, amount_unit }) {
  // A fixed job's amount is only a share of the job.
  const fixed = new Set(fixed_jobs);
  const measured = schedule.filter((entry) => !fixed.has(entry.job));
  const amount = numberColumn("Amount", amount_unit, (entry) => (fixed.has(entry.job) ? null : entry.amount));
  const moment = (title, key) => ({
    ...numberColumn(title, time_unit, (entry) => entry[key]),
    cell: (entry) => number(entry[key], timeDigits(entry)),
  });
  return [
    measured.some((entry) => amount_unit || hasOwnAmount(entry)) && amount,
    schedule.some((entry) => entry.setup) && numberColumn("Set-up", time_unit, (entry) => entry.setup),
    numberColumn("Time", time_unit, (entry) => entry.time),
    moment("Start", "start"),
    moment("End", "end"),
  ].filter(Boolean);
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
      // A row that a new result leaves unchanged keeps its button, so the button holds no entry of this result.
      const link = ({ job, machine }) =>
        button("button.link", userText(job), () => reveal({ job, machine }), { title: "Show in the chart" });
      const name = (entry) => [
        entry.machine ? link(entry) : userText(entry.job),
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
  const lead = "A machine’s load is the share of its hours, up to the makespan, in which it works or is set up.";
  const element = card("Machine loads", null, h("p.lead", {}, lead), table.element);
  const name = (row) =>
    row.pieces.length
      ? button("button.link", userText(row.name), () => showJobs(row), { title: "List its jobs" })
      : userText(row.name);
  return {
    element,
    show({ makespan, time_unit }, run, rows) {
      const time = (title, key) => numberColumn(title, time_unit, (row) => row[key]);
      const ifAny = (title, key) => rows.some((row) => row[key]) && time(title, key);
      const columns = [
        { title: "Machine", key: (row) => row.name, cell: name },
        numberColumn("Jobs", null, (row) => row.pieces.length),
        ifAny("Ready", "ready"),
        ifAny("Until", "until"),
        ifAny("Set-up", "setup"),
        time("Busy", "busy"),
        time("Finishes", "end"),
        { title: "Load", numeric: true, key: (row) => row.load, cell: loadBar },
      ];
      element.hidden = !makespan;
      table.show(rows, columns.filter(Boolean));
    },
  };
}
