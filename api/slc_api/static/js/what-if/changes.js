// Changes objects, which name only what differs from a stored instance, and the request that solves one.

import { request } from "../service/request.js";
import { keys } from "../service/spec.js";

// These acted on the file before it was stored.
export const READING_OPTIONS = ["jobs_in", "roles", "begins", "date_order"];

const OWNERS = ["machines", "jobs", "constraints"];
// For each kind of key whose value names machines or jobs, which of the two.
const NAMED_BY = { MachineList: "machines", NumberByMachine: "machines", Predecessors: "jobs" };

export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
// A job may be called "constructor" or "__proto__".
const own = (object, key) => (isObject(object) && Object.hasOwn(object, key) ? object[key] : undefined);

export const valueAt = (object, path) => path.reduce(own, object);
/** Whether a result's machines have names, or were changed one by one. */
export const hasNamedMachines = ({ machines, changes }) =>
  isObject(changes?.machines) || machines.some(({ name }, index) => name !== String(index + 1));
export const namesMachines = (key) => NAMED_BY[key.kind] === "machines";

/** The names of an instance's jobs, constraints or named machines, without those that a change removed. */
export const namesIn = (instance, owner) =>
  Object.keys(instance[owner] ?? {}).filter((name) => instance[owner][name] !== null);

const numbers = (length) => Array.from({ length }, (_, index) => String(index + 1));

/** The names or numbers of an instance's machines, or null if there are more than `most`. */
export function machineNames(instance, most) {
  const { machines } = instance;
  const names = isObject(machines) ? namesIn(instance, "machines") : numbers(Math.min(machines, most + 1));
  return names.length > most ? null : names;
}

/** The key whose value is at `path` of a changes object, if there is one. */
export function keyAt(path) {
  return path.length === 1 ? keys.instance.get(path[0]) : path.length === 3 ? keys[path[0]]?.get(path[2]) : undefined;
}

/** `base` with `changes` laid over it. A null stays, since it tells the service to remove something. */
export function merged(base, changes) {
  if (!isObject(base) || !isObject(changes)) return changes;
  const changed = Object.entries(changes).map(([key, value]) => [key, merged(own(base, key), value)]);
  return { ...base, ...Object.fromEntries(changed) };
}

/** The changes object that sets the one value at `path`. */
export const changeAt = (path, value) => path.reduceRight((inner, key) => ({ [key]: inner }), value);

/** Every `[path, value]` of a changes object. */
export function leaves(changes, path = []) {
  if (!isObject(changes)) return [[path, changes]];
  return Object.entries(changes).flatMap(([key, value]) => leaves(value, [...path, key]));
}

/** A stored instance in the shape of a changes object, with its jobs, constraints and machines by name. */
export async function fetchInstance(id, signal) {
  const data = await request(`v1/instances/${id}/file`, { query: { format: "json" }, signal });
  const entry = (given) => (typeof given === "string" ? { name: given } : given);
  const byName = (list) => Object.fromEntries(list.map(entry).map(({ name, ...rest }) => [name, rest]));
  const listed = OWNERS.filter((owner) => Array.isArray(data[owner]));
  return { ...data, ...Object.fromEntries(listed.map((owner) => [owner, byName(data[owner])])) };
}

/** The instance that `run` solved, given its stored `file`. Numbered machines that were changed go by their numbers. */
export function solvedBy(run, file) {
  const { changes, machines: count } = run.options;
  if (isObject(file.machines)) return merged(file, changes ?? {});
  if (!isObject(changes?.machines)) return { ...merged(file, changes ?? {}), machines: run.size.machines };
  const machines = Object.fromEntries(numbers(count ?? file.machines).map((name) => [name, {}]));
  return merged({ ...file, machines }, changes);
}

const filtered = (object, keeps) =>
  Object.fromEntries(Object.entries(object).filter(([name, value]) => keeps(name, value)));

/** The changes without a trace of what one what-if added and a later one removed, which the `file` never had. */
function withoutPassing(changes, file, machineCount) {
  const inFile = (owner, name) =>
    isObject(file[owner]) ? Object.hasOwn(file[owner], name) : Number(name) <= (machineCount ?? file[owner]);
  const passed = (owner, name) => valueAt(changes, [owner, name]) === null && !inFile(owner, name);

  function entryWithout(owner, entry) {
    const values = Object.entries(entry).flatMap(([key, value]) => {
      const named = key === "terms" ? "jobs" : NAMED_BY[keys[owner].get(key)?.kind];
      if (named && Array.isArray(value)) return [[key, value.filter((name) => !passed(named, name))]];
      if (!named || !isObject(value)) return [[key, value]];
      const kept = filtered(value, (name) => !passed(named, name));
      return Object.keys(kept).length ? [[key, kept]] : [];
    });
    return Object.fromEntries(values);
  }

  const rest = { ...changes };
  for (const owner of OWNERS.filter((each) => isObject(changes[each]))) {
    const entries = Object.entries(changes[owner])
      .filter(([name]) => !passed(owner, name))
      .map(([name, entry]) => [name, entry && entryWithout(owner, entry)])
      .filter(([name, entry]) => !entry || Object.keys(entry).length || !inFile(owner, name));
    if (entries.length) rest[owner] = Object.fromEntries(entries);
    else delete rest[owner];
  }
  return rest;
}

/**
 * The request that solves `run` again from its schedule, with `changes` and `options` on top of its own. The stored
 * `file` is needed if the changes may remove something.
 * A number of machines among its own changes would override the option, so it becomes the option.
 */
export function whatIf(run, changes, options, file) {
  const { changes: earlier, ...kept } = filtered(run.options, (name) => !READING_OPTIONS.includes(name));
  const { machines, ...others } = earlier ?? {};
  if (typeof machines === "number") kept.machines = machines;
  let all = merged(typeof machines === "number" ? others : { ...earlier }, changes);
  if (file) all = withoutPassing(all, file, options.machines ?? kept.machines);
  // A replan that found no schedule still follows the plan that it started from.
  const start = run.makespan !== null ? run.id : kept.now === null ? null : kept.start;
  return {
    instance: run.instance_id,
    options: { ...kept, changes: Object.keys(all).length ? all : null, start, ...options },
  };
}
