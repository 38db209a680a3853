// Changes objects, which name only what differs from a stored instance: merging them, and putting them in words.

import { request } from "../service/request.js";
import { number } from "../ui/format.js";
import { bullets } from "../ui/parts.js";
import { keyInWords } from "../ui/words.js";

const MOST_LISTED = 12;
const FIELD_NAMES = { min: "minimum", max: "maximum", min_batch: "smallest batch", setup: "set-up", terms: "term" };

const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
// A job may be called "constructor" or "__proto__".
const own = (object, key) => (isObject(object) && Object.hasOwn(object, key) ? object[key] : undefined);

export const valueAt = (object, path) => path.reduce(own, object);
export const hasNamedMachines = ({ machines }) => machines.length > 0;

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

export function pathInWords([key, name, ...fields]) {
  if (name === undefined) return keyInWords(key);
  const field = fields.map((each, index) => (index ? each : (own(FIELD_NAMES, each) ?? each))).join(" ");
  return field ? `${name}, ${field}` : name;
}

export function valueInWords(value) {
  if (Array.isArray(value)) return value.map((each) => each.name ?? each).join(", ");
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
