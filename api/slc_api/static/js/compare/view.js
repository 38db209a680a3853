// Runs side by side, kept live: their values, their gaps and what differs, and a curve if only the machines do.

import { TIMEOUT_MS, poll } from "../service/poll.js";
import { request } from "../service/request.js";
import { fetchSpec } from "../service/spec.js";
import { h, render } from "../ui/dom.js";
import { count, gap } from "../ui/format.js";
import { lineChart } from "../ui/line-chart.js";
import { pagedTable } from "../ui/paged-table.js";
import { card, folded, pageTitle, problemNotice, userText } from "../ui/parts.js";
import {
  badge,
  difference,
  endDate,
  isActive,
  objectiveName,
  objectiveOf,
  objectiveUnit,
  objectiveValue,
  runName,
} from "../ui/words.js";
import { differences, instancesOf } from "./differences.js";

const ACTIVE_POLL_MS = 700;
const ENDED_POLL_MS = 5000;

/** Along a range of machines each run is set against the one before, and otherwise against the first. */
function columns(runs, linesOf, alongRange) {
  const link = (run) => h("a", { href: `#/runs/${run.id}` }, userText(runName(run)));
  const against = (run) => (run !== runs[0] && difference(run, runs[alongRange ? runs.indexOf(run) - 1 : 0])) || "–";
  const lines = (run) => folded(linesOf.get(run), (some) => some.map((line) => h("div", {}, userText(line))));
  const mixed = runs.some((run) => objectiveOf(run) !== objectiveOf(runs[0]));
  const value = (run) => [mixed && `${objectiveOf(run)} `, objectiveValue(run)];
  return [
    { title: "Run", key: runName, cell: link },
    { title: "State", cell: badge },
    { title: mixed ? "Value" : objectiveName(runs[0]), numeric: true, key: (run) => run.value, cell: value },
    { title: "Gap", numeric: true, key: (run) => run.gap, cell: (run) => gap(run.gap) },
    ...(runs.some(endDate) ? [{ title: "Ends", cell: (run) => endDate(run) ?? "–" }] : []),
    { title: alongRange ? "Against the row before" : "Against the first", numeric: true, cell: against },
    { title: "What differs", wide: true, cell: (run) => (linesOf.get(run).length ? lines(run) : "Nothing") },
  ];
}

function curve(runs) {
  const [first, last] = [runs[0].size.machines, runs.at(-1).size.machines];
  const said = (run) => `${count(run.size.machines, "machine")} ${objectiveValue(run)}`;
  return {
    points: runs.map((run) => ({
      x: run.size.machines,
      value: run.value,
      lower_bound: run.value === null ? null : run.lower_bound,
    })),
    name: objectiveName(runs[0]),
    unit: objectiveUnit(runs[0]),
    xAxis: { title: "Machines", min: first, max: last, ticks: { precision: 0 } },
    xLabel: (machines) => count(machines, "machine"),
    description: `${objectiveName(runs[0])} by machines: ${runs.map(said).join(", ")}`,
  };
}

function runsView(fetchRuns, signal) {
  document.title = "Comparison · slc";
  let instances;
  const [facts, message] = [h("p.facts", { role: "status" }, "Loading…"), h("div", { role: "alert" })];
  const table = pagedTable({ label: "Compared runs", pageSize: 25 });
  const chart = lineChart(signal);
  const unproved = h(
    "p.hint",
    {},
    "Where a gap is left, a longer search may change the difference by up to that much.",
  );
  const tableCard = card("Side by side", null, table.element, unproved);
  const curveCard = card("What more machines buy", chart.legend, chart.element);
  tableCard.hidden = curveCard.hidden = true;

  function show(runs) {
    const { lines, onlyMachines } = differences(runs, instances);
    const linesOf = new Map(runs.map((run, index) => [run, lines[index]]));
    if (onlyMachines) runs.sort((one, other) => one.size.machines - other.size.machines);
    const active = runs.filter(isActive).length;
    const names = [...new Set(runs.map((run) => run.name).filter(Boolean))].join(", ");
    render(
      facts,
      userText(`${count(runs.length, "run")}${names && ` of ${names}`}${active ? `, ${active} not yet finished` : ""}`),
    );
    table.show(runs, columns(runs, linesOf, onlyMachines));
    unproved.hidden = !runs.some((run) => run.status === "feasible");
    tableCard.hidden = false;
    curveCard.hidden = !onlyMachines || runs.every((run) => run.value === null);
    if (!curveCard.hidden) chart.show(curve(runs));
  }

  async function update() {
    const runs = await fetchRuns((path) => request(path, { signal, timeout: TIMEOUT_MS }));
    if (runs.length === 0) {
      render(facts, "These runs have been deleted, or belong to another key.");
      tableCard.hidden = curveCard.hidden = true;
      return Infinity;
    }
    await fetchSpec(signal);
    instances ??= await instancesOf(runs, signal);
    show(runs);
    return runs.some(isActive) ? ACTIVE_POLL_MS : ENDED_POLL_MS;
  }

  poll(update, signal, (error) => render(message, error && problemNotice("The comparison cannot be read", error)));
  const head = h(
    "header.run-head",
    {},
    h("div", {}, h("a.back", { href: "#/" }, "All runs"), pageTitle("Comparison"), facts),
  );
  return h("div.stack", {}, head, message, curveCard, tableCard);
}

export function comparisonView(id, signal) {
  return runsView(async (get) => Object.values((await get(`v1/comparisons/${id}`)).runs), signal);
}

/** A run that has been deleted since it was chosen is left out. */
export function chosenRunsView(ids, signal) {
  const unlessGone = (error) => (error.status === 404 ? null : Promise.reject(error));
  const fetchRuns = (get) => Promise.all(ids.map((id) => get(`v1/runs/${id}`).catch(unlessGone)));
  return runsView(async (get) => (await fetchRuns(get)).filter(Boolean), signal);
}
