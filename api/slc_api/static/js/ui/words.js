// What a run's state, status and figures mean, in a planner's words.

import { Clock } from "./clock.js";
import { h } from "./dom.js";
import { NO_GAP, age, count, dateAndTime, gap, number, quantity } from "./format.js";

const BADGES = {
  queued: ["Queued", "neutral"],
  running: ["Running", "active"],
  cancelled: ["Cancelled", "neutral"],
  failed: ["Failed", "bad"],
  optimal: ["Optimal", "good"],
  feasible: ["Feasible", "fair"],
  infeasible: ["Infeasible", "bad"],
  unknown: ["No schedule", "fair"],
};

const OBJECTIVES = {
  makespan: { achieves: "finishes at", isBetter: "finishes sooner", changes: ["sooner", "later"] },
  cost: { achieves: "costs", isBetter: "costs less", changes: ["less", "more"] },
  tardiness: {
    achieves: "has a tardiness of",
    isBetter: "has less tardiness",
    changes: ["less tardiness", "more tardiness"],
  },
};

export const DEFAULT_PRIORITY = 5;
export const NO_WORKER = "No worker is alive";

export const isActive = (run) => run.state === "queued" || run.state === "running";
export const runName = (run) => run.label || run.name || "Untitled";

// These take a run or a result.
export const objectiveOf = (run) => run.minimises ?? run.objective ?? "makespan";
export const objectiveName = (run) => capitalised(objectiveOf(run));
export const objectiveUnit = (run) => (objectiveOf(run) === "cost" ? null : run.time_unit);
export const objectiveValue = (run, value = run.value) => quantity(value, objectiveUnit(run));
/** When a plan with dates ends, such as "Tue 5 Jan 14:30", and otherwise null. */
export const endDate = (run) => (run.begins && run.makespan !== null ? new Clock(run).text(run.makespan) : null);

const achieves = (run) =>
  objectiveOf(run) === "makespan" && run.begins
    ? `finishes on ${endDate(run)}`
    : `${OBJECTIVES[objectiveOf(run)].achieves} ${objectiveValue(run)}`;
export const isBetter = (run) => OBJECTIVES[objectiveOf(run)].isBetter;

/** Such as ", without the sheet Downtime", which follows every verdict on a file that was not read whole. */
export function without({ left_out: parts }) {
  return parts?.length ? `, without ${new Intl.ListFormat("en-GB").format(parts)}` : "";
}

/** The state, or for a run that succeeded, what it found. */
const outcome = (run) => (run.state === "succeeded" ? run.status : run.state);

export const stateLabel = (run) => BADGES[outcome(run)][0];
export const tone = (run) => (outcome(run) === "optimal" && without(run) ? "fair" : BADGES[outcome(run)][1]);

/** How a run's value compares with that of `base`, such as "0.35 h sooner (4.1%)", or null if it cannot be compared. */
export function difference(run, base) {
  const alike = objectiveOf(run) === objectiveOf(base) && objectiveUnit(run) === objectiveUnit(base);
  if (!alike || run.value === null || base.value === null) return null;
  const change = Math.abs(run.value - base.value);
  if (change <= NO_GAP * Math.abs(base.value)) return "the same";
  const [lower, higher] = OBJECTIVES[objectiveOf(run)].changes;
  const share = base.value ? ` (${number((100 * change) / Math.abs(base.value), 3)}%)` : "";
  return `${quantity(change, objectiveUnit(run), 4)} ${run.value < base.value ? lower : higher}${share}`;
}

export function badge(run) {
  const proviso = run.state === "succeeded" && without(run);
  return h(`span.badge.${tone(run)}${proviso ? ".partial" : ""}`, {}, stateLabel(run), proviso);
}

export function submitted(run) {
  return h("time", { datetime: run.created_at, title: dateAndTime(run.created_at) }, age(run.created_at));
}

export function sizeInWords({ jobs, constraints, machines }) {
  const sizes = [count(jobs, "job"), count(constraints, "constraint"), machines && count(machines, "machine")];
  return sizes.filter(Boolean).join(" · ");
}

export const capitalised = (words) => words[0].toUpperCase() + words.slice(1);

/** A key such as "time_limit", as a title. */
export const keyInWords = (key) => capitalised(key.replaceAll("_", " "));

function bestSoFar(run) {
  if (run.status === "infeasible") return "The requirements are proved to contradict each other.";
  if (run.makespan === null) return "No schedule has been found.";
  const found = `The best schedule found ${achieves(run)}`;
  if (run.gap === null) return `${found}.`;
  if (run.gap === 1) return `${found}. How much better one could be is not known.`;
  return run.gap <= NO_GAP
    ? `${found}, and none can beat it.`
    : `${found}, and none can beat it by more than ${gap(run.gap)}.`;
}

function optimalVerdict(run) {
  const finish = `It meets every requirement ${without(run) && "that was read "}and ${achieves(run)}.`;
  return run.gap <= NO_GAP
    ? ["This is the best possible schedule", `${finish} It is proved that no schedule ${isBetter(run)}.`]
    : [
        `This schedule is within ${gap(run.gap)} of the best possible`,
        `${finish} It counts as optimal, since the accepted gap is ${gap(run.options.gap)}.`,
      ];
}

/** A headline and its explanation. `noWorkers` says that no worker is alive. */
export function verdict(run, noWorkers) {
  const more = run.resumable ? " Resume to search further." : "";
  const timedOut = run.stopped_by === "time_limit";
  if (noWorkers && isActive(run)) {
    return [NO_WORKER, "The run is safe, and goes on as soon as a worker starts. Waiting uses none of its time limit."];
  }
  switch (outcome(run)) {
    case "queued":
      return ["Waiting for a worker", "Waiting uses none of the time limit."];
    case "running":
      if (run.status === "infeasible") return ["Narrowing down the conflict", bestSoFar(run)];
      return run.makespan === null
        ? ["Searching for a first schedule", "You can close this page: the run goes on."]
        : ["Searching for a better schedule", bestSoFar(run)];
    case "cancelled":
      return ["The search was cancelled", bestSoFar(run) + more];
    case "failed":
      return ["The run failed", bestSoFar(run) + more];
    case "optimal":
      return optimalVerdict(run);
    case "feasible":
      return [
        timedOut ? "Time ran out with a valid schedule" : "A valid schedule, not proved the best",
        bestSoFar(run) + more,
      ];
    case "infeasible":
      return ["No schedule can meet every requirement", `${bestSoFar(run)} A longer search cannot help.`];
    default:
      return [
        timedOut ? "Time ran out before a first schedule" : "No schedule was found",
        `One may still exist.${more}`,
      ];
  }
}
