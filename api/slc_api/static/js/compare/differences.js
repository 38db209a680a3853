// What differs among some runs: in their data, their machines and their options.

import { READING_OPTIONS, fetchInstance, leaves, merged } from "../what-if/changes.js";
import { pathInWords, valueInWords } from "../what-if/wording.js";

// Larger instances are not fetched, so only the runs' changes are compared.
const MOST_ENTRIES_FETCHED = 2000;
// Options that say nothing of what was solved, or that are compared as part of the data.
const NOT_COMPARED = ["label", "start", "priority", "webhook", "changes", "machines", ...READING_OPTIONS];

/** The runs' stored instances by id, or none if any is large. */
export async function instancesOf(runs, signal) {
  if (runs.some(({ size }) => size.jobs + size.constraints > MOST_ENTRIES_FETCHED)) return new Map();
  const ids = [...new Set(runs.map((run) => run.instance_id))];
  return new Map(await Promise.all(ids.map(async (id) => [id, await fetchInstance(id, signal)])));
}

/** Every setting of a run, as words by the JSON of its path. */
function settings(run, instances) {
  const stored = instances.get(run.instance_id) ?? { data: `${run.name ?? "upload"} (${run.instance_id.slice(0, 6)})` };
  const { name, machines, ...data } = merged(stored, run.options.changes ?? {});
  const options = Object.entries(run.options).filter(([key]) => !NOT_COMPARED.includes(key));
  const all = [
    [["machines"], run.size.machines],
    ...leaves({ ...(typeof machines === "object" && { machines }), ...data }),
    ...options.map(([key, value]) => [[key], value]),
  ];
  return new Map(
    all.filter(([, value]) => value !== null || !instances.size).map(([path, value]) => [JSON.stringify(path), value]),
  );
}

/** For each run, the settings that are not the same in all, as lines such as "nickel, minimum: 9". */
export function differences(runs, instances) {
  const all = runs.map((run) => settings(run, instances));
  const keys = [...new Set(all.flatMap((each) => [...each.keys()]))];
  const differing = keys.filter((key) => new Set(all.map((each) => JSON.stringify(each.get(key)))).size > 1);
  const absent = instances.size ? "none" : "as in the file";
  const line = (each, key, run) => {
    const path = JSON.parse(key);
    const units = instances.get(run.instance_id) ?? run;
    return `${pathInWords(path)}: ${each.has(key) ? valueInWords(path, each.get(key), units) : absent}`;
  };
  return {
    lines: all.map((each, index) => differing.map((key) => line(each, key, runs[index]))),
    onlyMachines: differing.length === 1 && differing[0] === JSON.stringify(["machines"]),
  };
}
