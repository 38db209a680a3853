// Some keys tie a job to machines. A copy of a machine can do the jobs of its model, so these must name it too.

import { keys } from "../service/spec.js";
import { isObject, merged, namesMachines, valueAt } from "./changes.js";

/** A job with a fixed time that only this machine can do may be its maintenance. */
export function isOwnWork({ time = null, on }, machine) {
  const timed = isObject(time) ? Object.keys(time).filter((name) => time[name] !== null) : null;
  const able = on && timed ? on.filter((name) => timed.includes(name)) : (on ?? timed);
  return time !== null && able?.length === 1 && able[0] === machine;
}

/** Let only this machine do the job. */
export const tie = (edits, job, machine) => edits.set(["jobs", job, "on"], [machine]);

/** What a list of machines, or an object of figures by machine, must change. Undefined if nothing. */
function following(value, copies) {
  if (Array.isArray(value)) {
    const added = copies.filter(({ model }) => value.includes(model)).map(({ name }) => name);
    return added.length ? [...value, ...added] : undefined;
  }
  const entries = copies
    .map(({ name, model }) => [name, valueAt(value, [model]) ?? null])
    .filter(([, one]) => one !== null);
  return entries.length ? Object.fromEntries(entries) : undefined;
}

/** `changes`, with what follows from the `copies` for the jobs and the changeovers. */
export function withCopies(instance, changes, copies) {
  if (copies.length === 0) return changes;
  const naming = [...keys.jobs.values()].filter(namesMachines);

  function changesOf(job) {
    const able = copies.filter(({ model, takesAll }) => takesAll || !isOwnWork(job, model));
    return naming.map(({ name }) => [name, following(job[name], able)]).filter(([, change]) => change);
  }

  const jobs = Object.entries(merged(instance.jobs, changes.jobs ?? {}))
    .map(([name, job]) => [name, job ? changesOf(job) : []])
    .filter(([, change]) => change.length)
    .map(([name, change]) => [name, Object.fromEntries(change)]);
  const before = (changes.changeovers === undefined ? instance : changes).changeovers ?? [];
  const changeovers = before.map((entry) =>
    following(entry.on, copies) ? { ...entry, on: following(entry.on, copies) } : entry,
  );
  return merged(changes, {
    ...(jobs.length && { jobs: Object.fromEntries(jobs) }),
    ...(changeovers.some((entry, index) => entry !== before[index]) && { changeovers }),
  });
}
