// Changes objects, which name only what differs from a stored instance: merging them, and putting them in words.

import { request } from "../service/request.js";
import { keys } from "../service/spec.js";
import { number } from "../ui/format.js";
import { bullets } from "../ui/parts.js";
import { capitalised, keyInWords } from "../ui/words.js";

const MOST_LISTED = 12;

export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
// A job may be called "constructor" or "__proto__".
const own = (object, key) => (isObject(object) && Object.hasOwn(object, key) ? object[key] : undefined);

export const valueAt = (object, path) => path.reduce(own, object);
export const hasNamedMachines = ({ machines }) => machines.length > 0;

/** The names of an instance's jobs, constraints or named machines, without those that a change removed. */
export const namesIn = (instance, owner) =>
  Object.keys(instance[owner] ?? {}).filter((name) => instance[owner][name] !== null);

/** The names or numbers of an instance's machines, or null if there are more than `most`. */
export function machineNames(instance, most) {
  const { machines } = instance;
  const names = isObject(machines)
    ? namesIn(instance, "machines")
    : Array.from({ length: Math.min(machines, most + 1) }, (_, index) => String(index + 1));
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

export function pathInWords(path) {
  const [owner, name, key, ...within] = path;
  const caption = keyAt(path.slice(0, 3))?.caption;
  if (name === undefined) return caption ? capitalised(caption) : keyInWords(owner);
  return key === undefined ? name : `${name}, ${[caption ?? (key === "terms" ? "term" : key), ...within].join(" ")}`;
}

export function valueInWords(value) {
  if (Array.isArray(value)) return value.map((each) => each.name ?? each).join(", ") || "none";
  if (typeof value === "boolean") return value ? "yes" : "no";
  return value === null ? "none" : typeof value === "number" ? number(value) : String(value);
}

/** At most a few of `lines`, and how many more there are. */
export function shortened(lines) {
  return lines.length > MOST_LISTED
    ? [...lines.slice(0, MOST_LISTED), `and ${number(lines.length - MOST_LISTED)} more`]
    : lines;
}

export function changeList(changes) {
  const line = ([path, value]) => `${pathInWords(path)}: ${value === null ? "removed" : valueInWords(value)}`;
  // A machine that is added with no figures has no leaf.
  const isBare = ([, change]) => isObject(change) && Object.keys(change).length === 0;
  const added = Object.entries(changes.machines ?? {})
    .filter(isBare)
    .map(([name]) => `${name}: added`);
  return bullets(shortened([...added, ...leaves(changes).map(line)]));
}

/** A stored instance in the shape of a changes object, with its jobs, constraints and machines by name. */
export async function fetchInstance(id, signal) {
  const data = await request(`v1/instances/${id}/file`, { query: { format: "json" }, signal });
  const entry = (given) => (typeof given === "string" ? { name: given } : given);
  const byName = (list) => Object.fromEntries(list.map(entry).map(({ name, ...rest }) => [name, rest]));
  return Object.fromEntries(
    Object.entries(data).map(([key, value]) => [key, Array.isArray(value) ? byName(value) : value]),
  );
}

/**
 * The request that solves `run` again from its schedule, with `changes` and `options` on top of its own.
 * A number of machines among its own changes would override the option, so it becomes the option.
 */
export function whatIf(run, changes, options) {
  const { jobs_in, roles, changes: earlier, ...kept } = run.options;
  const all = merged({ ...earlier }, changes);
  if (typeof all.machines === "number") {
    kept.machines = all.machines;
    delete all.machines;
  }
  const start = run.makespan === null ? null : run.id;
  return {
    instance: run.instance_id,
    options: { ...kept, changes: Object.keys(all).length ? all : null, start, ...options },
  };
}
