// Jobs name machines in their rates, times, set-ups and `on`. These must follow a machine that is copied or left out.

import { merged, valueAt } from "./changes.js";

const BY_MACHINE = ["rate", "time", "setup"];

function jobChanges(job, copies, removed) {
  const changes = {};
  for (const key of BY_MACHINE) {
    const figure = (machine) => valueAt(job, [key, machine]) ?? null;
    const entries = [
      ...copies.filter(([, model]) => figure(model) !== null).map(([name, model]) => [name, figure(model)]),
      ...removed.filter((name) => figure(name) !== null).map((name) => [name, null]),
    ];
    if (entries.length) changes[key] = Object.fromEntries(entries);
  }
  const kept = job.on?.filter((name) => !removed.includes(name));
  const added = copies.filter(([, model]) => job.on?.includes(model)).map(([name]) => name);
  if (job.on && (added.length || kept.length < job.on.length)) changes.on = [...kept, ...added];
  return changes;
}

/** `changes`, with what follows from them for the jobs. `models` maps each new machine to the one that it copies. */
export function withMachineTies(instance, changes, models) {
  const machines = changes.machines ?? {};
  const copies = [...models].filter(([name]) => valueAt(machines, [name]));
  const removed = Object.keys(machines).filter((name) => machines[name] === null);
  const jobs = Object.entries(instance.jobs)
    .map(([name, job]) => [name, jobChanges(job, copies, removed)])
    .filter(([, change]) => Object.keys(change).length);
  return jobs.length ? merged({ jobs: Object.fromEntries(jobs) }, changes) : changes;
}
