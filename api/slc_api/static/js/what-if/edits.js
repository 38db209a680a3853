// What the user has changed in an instance so far. It outlives the fields, which come and go with a table's pages.

import { Clock } from "../ui/clock.js";
import { changeAt, keyAt, merged, namesIn, valueAt } from "./changes.js";
import { withCopies } from "./machine-ties.js";
import { MISTYPED } from "./inputs.js";
import { isPointInTime, pathInWords, valueInWords } from "./wording.js";

export const idOf = (value) => JSON.stringify(value);
const orDefault = (path, value) => value ?? keyAt(path)?.default ?? null;
const isWithin = (path, outer) => outer.every((step, index) => step === path[index]);

export class Edits {
  #byPath = new Map();
  /** By the id of its path, each added job or machine: its `model`, and whether it `takesAll` of the model's jobs. */
  copies = new Map();

  /** `instance` has its entries by name, and `changed` hears of every edit. */
  constructor(instance, changed) {
    Object.assign(this, { instance, changed, clock: new Clock(instance) });
  }

  /** The value before any edit of its own. Within an added entry, that is the value that it was added with. */
  original(path) {
    const added = path.length > 2 && this.copies.has(idOf(path.slice(0, 2)));
    return (added ? valueAt(this.get(path.slice(0, 2)), path.slice(2)) : valueAt(this.instance, path)) ?? null;
  }

  has(path) {
    return this.#byPath.has(idOf(path));
  }

  get(path) {
    return this.has(path) ? this.#byPath.get(idOf(path))[1] : this.original(path);
  }

  /** Null removes what is at `path`, and undefined takes the edit back. */
  set(path, value) {
    if (value === undefined || idOf(orDefault(path, value)) === idOf(orDefault(path, this.original(path))))
      this.#byPath.delete(idOf(path));
    else this.#byPath.set(idOf(path), [path, value]);
    this.changed();
  }

  /** Take back the edit at `path`. An entry that was added goes with all its edits. */
  undo(path) {
    if (this.copies.delete(idOf(path)))
      for (const [id, [inner]] of this.#byPath) if (isWithin(inner, path)) this.#byPath.delete(id);
    this.set(path, undefined);
  }

  /** Add a job or a machine, whose `entry` was made from that of `model`. */
  add(owner, name, entry, model) {
    this.copies.set(idOf([owner, name]), { owner, name, model, takesAll: false });
    this.set([owner, name], entry);
  }

  added(owner) {
    return [...this.copies.values()].filter((copy) => copy.owner === owner);
  }

  /** Those that were added come first, the latest on top. */
  names(owner) {
    return [
      ...this.added(owner)
        .map(({ name }) => name)
        .reverse(),
      ...namesIn(this.instance, owner),
    ];
  }

  /** Whether a job or a machine has this name, or had it in the file. */
  isTaken(owner, name) {
    return this.has([owner, name]) || valueAt(this.instance, [owner, name]) !== undefined;
  }

  /** An entry as it now stands. */
  entry(owner, name) {
    const within = [...this.#byPath.values()].filter(([path]) => path.length > 2 && isWithin(path, [owner, name]));
    const base = this.get([owner, name]) ?? this.original([owner, name]) ?? {};
    return within.reduce((entry, [path, value]) => merged(entry, changeAt(path.slice(2), value)), base);
  }

  /** The edits as `[path, value]`, without those within something that was removed. */
  inForce() {
    const removed = (path) => this.has(path) && this.get(path) === null;
    return [...this.#byPath.values()].filter(([path]) => path.length < 3 || !removed(path.slice(0, 2)));
  }

  /** The edits as a changes object. Throws, with the `path`, if one is mistyped. */
  changes() {
    const [path] = this.inForce().find(([, value]) => idOf(value).includes(idOf(MISTYPED))) ?? [];
    if (path) {
      const wanted = this.clock.dated && isPointInTime(keyAt(path)) ? "a whole date" : "a number";
      throw Object.assign(new Error(`${pathInWords(path)} must be ${wanted}.`), { path });
    }
    const changes = this.inForce().reduce((all, edit) => merged(all, changeAt(...edit)), {});
    return withCopies(this.instance, changes, this.added("machines"));
  }

  /** Such as "nickel, minimum: 8 → 9". */
  inWords([path, value]) {
    const place = pathInWords(path);
    if (path.length === 2)
      return `${place}: ${value === null ? "removed" : `added, like ${this.copies.get(idOf(path)).model}`}`;
    if (idOf(value).includes(idOf(MISTYPED))) return `${place}: ${MISTYPED}`;
    const { kind } = keyAt(path) ?? {};
    if (kind === "ChangeoverList") return `${place}: edited`;
    const inWords = (one) =>
      one === null && kind === "MachineList" ? "all" : valueInWords(path, orDefault(path, one), this.instance);
    return `${place}: ${inWords(this.original(path))} → ${inWords(value)}`;
  }
}
