// What the user has changed in an instance so far. It outlives the fields, which come and go with a table's pages.

import { h } from "../ui/dom.js";
import { changeAt, merged, pathInWords, valueAt, valueInWords } from "./changes.js";
import { withMachineTies } from "./machine-ties.js";

// Stands for text that is not a number, which must not be taken for an empty field.
const MISTYPED = "not a number";

export class Edits {
  #byPath = new Map();
  /** For each added machine, the one that it is a copy of. */
  models = new Map();

  /** `instance` has its entries by name, and `changed` hears of every edit. */
  constructor(instance, changed) {
    Object.assign(this, { instance, changed });
  }

  #original(path) {
    return valueAt(this.instance, path) ?? null;
  }

  has(path) {
    return this.#byPath.has(JSON.stringify(path));
  }

  get(path) {
    return this.has(path) ? this.#byPath.get(JSON.stringify(path))[1] : this.#original(path);
  }

  /** Null removes what is at `path`, and undefined takes the edit back. */
  set(path, value) {
    if (value === undefined || value === this.#original(path)) this.#byPath.delete(JSON.stringify(path));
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
      return `${pathInWords(path)}: ${valueInWords(this.#original(path))} → ${valueInWords(value)}`;
    });
  }

  /** A field for the number at `path`. `placeholder` is what an empty one means. */
  input(path, placeholder = "none") {
    const value = this.get(path);
    const attributes = { type: "number", step: "any", placeholder, "aria-label": pathInWords(path) };
    const input = h("input.limit", { ...attributes, value: value === MISTYPED ? null : value });
    input.classList.toggle("edited", this.has(path));
    input.addEventListener("input", () => {
      this.set(path, input.validity.badInput ? MISTYPED : input.value === "" ? null : input.valueAsNumber);
      input.classList.toggle("edited", this.has(path));
    });
    return input;
  }
}
