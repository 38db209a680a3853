// What the user has changed in an instance so far. It outlives the fields, which come and go with a table's pages.

import { changeAt, keyAt, merged, pathInWords, valueAt, valueInWords } from "./changes.js";
import { withMachineTies } from "./machine-ties.js";

// Stands for text that is not a number, which must not be taken for an empty field.
export const MISTYPED = "not a number";

const orDefault = (path, value) => value ?? keyAt(path)?.default ?? null;

export class Edits {
  #byPath = new Map();
  /** For each added machine, the one that it is a copy of. */
  models = new Map();

  /** `instance` has its entries by name, and `changed` hears of every edit. */
  constructor(instance, changed) {
    Object.assign(this, { instance, changed });
  }

  original(path) {
    return valueAt(this.instance, path) ?? null;
  }

  has(path) {
    return this.#byPath.has(JSON.stringify(path));
  }

  get(path) {
    return this.has(path) ? this.#byPath.get(JSON.stringify(path))[1] : this.original(path);
  }

  /** Null removes what is at `path`, and undefined takes the edit back. */
  set(path, value) {
    if (value === undefined || orDefault(path, value) === orDefault(path, this.original(path)))
      this.#byPath.delete(JSON.stringify(path));
    else this.#byPath.set(JSON.stringify(path), [path, value]);
    this.changed();
  }

  /** The edits, without those within something that was removed. */
  #inForce() {
    const removed = (path) => this.has(path) && this.get(path) === null;
    return [...this.#byPath.values()].filter(([path]) => path.length < 3 || !removed(path.slice(0, 2)));
  }

  /** The edits as a changes object. Throws if one is mistyped. */
  changes() {
    const [path] = this.#inForce().find(([, value]) => value === MISTYPED) ?? [];
    if (path) throw new Error(`${pathInWords(path)} must be a number, or empty for no limit.`);
    const changes = this.#inForce().reduce((all, edit) => merged(all, changeAt(...edit)), {});
    return withMachineTies(this.instance, changes, this.models);
  }

  inWords() {
    return this.#inForce().map(([path, value]) => {
      if (path.length === 2) return `${pathInWords(path)}: ${value === null ? "removed" : "added"}`;
      const inWords = (one) => (one === null && Array.isArray(value) ? "all" : valueInWords(orDefault(path, one)));
      return `${pathInWords(path)}: ${inWords(this.original(path))} → ${inWords(value)}`;
    });
  }
}
