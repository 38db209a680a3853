// Some keys of a job name machines. These must follow a machine that is copied or left out.

import { keys } from "../service/spec.js";
import { merged, valueAt } from "./changes.js";

/** What a list of machines, or an object of figures by machine, must change. Undefined if nothing. */
function following(value, copies, removed) {
  if (Array.isArray(value)) {
    const kept = value.filter((name) => !removed.includes(name));
    const added = copies.filter(([, model]) => value.includes(model)).map(([name]) => name);
    return added.length || kept.length < value.length ? [...kept, ...added] : undefined;
  }
  const figure = (machine) => valueAt(value, [machine]) ?? null;
  const entries = [
    ...copies.filter(([, model]) => figure(model) !== null).map(([name, model]) => [name, figure(model)]),
    ...removed.filter((name) => figure(name) !== null).map((name) => [name, null]),
  ];
  return entries.length ? Object.fromEntries(entries) : undefined;
}

/** `changes`, with what follows from them for the jobs. `models` maps each new machine to the one that it copies. */
export function withMachineTies(instance, changes, models) {
  const machines = changes.machines ?? {};
  const copies = [...models].filter(([name]) => valueAt(machines, [name]));
  const removed = Object.keys(machines).filter((name) => machines[name] === null);
  const tied = [...keys.jobs.values()].filter(({ kind }) => kind === "machines" || kind === "number by machine");
  const changesOf = (job) =>
    tied.map(({ name }) => [name, following(job[name], copies, removed)]).filter(([, change]) => change);
  const jobs = Object.entries(merged(instance.jobs, changes.jobs ?? {}))
    .map(([name, job]) => [name, Object.fromEntries(changesOf(job))])
    .filter(([, change]) => Object.keys(change).length);
  return jobs.length ? merged(changes, { jobs: Object.fromEntries(jobs) }) : changes;
}
