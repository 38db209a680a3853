// A table of jobs, machines or constraints, with a column of fields for each key that is shown.

import { keys } from "../service/spec.js";
import { h } from "../ui/dom.js";
import { pagedTable } from "../ui/paged-table.js";
import { button, nameColumn } from "../ui/parts.js";
import { capitalised } from "../ui/words.js";
import { leaves, valueAt } from "./changes.js";
import { isOffered, keyField } from "./key-fields.js";
import { unitOf } from "./wording.js";

export function titleOf(owner, key, instance) {
  const unit = unitOf(owner, key, instance);
  return capitalised(unit ? `${key.caption} (${unit})` : key.caption);
}

/**
 * Which of some keys have fields: those that `atFirst` says, and those that the user picks from a list or that `show`
 * is called with. `picked` hears of each that the user picks.
 */
export function keyChoice(offered, noun, atFirst, picked) {
  const shown = offered.filter(atFirst);
  const others = offered.filter((key) => !shown.includes(key));
  const option = ({ name, caption, description }) =>
    h("option", { value: name, title: description }, capitalised(caption));
  const list = h("select.small", { "aria-label": `Another field of ${noun}` }, others.map(option));

  function show(name) {
    const listed = [...list.options].find(({ value }) => value === name);
    if (listed) shown.push(others.find((key) => key.name === name));
    listed?.remove();
    element.hidden = list.length === 0;
  }

  const add = button("button.small", "Also change", () => {
    show(list.value);
    picked(shown.at(-1));
  });
  const element = h("div.buttons.choosing", { hidden: others.length === 0 }, add, list);
  return { shown, show, element };
}

/** Whether an entry can have a key. One that stands in place of others belongs only to the entries that state it. */
export function canHave(entry, key, owner) {
  const stated = ({ name }) => (valueAt(entry, [name]) ?? null) !== null;
  if (key.in_place_of.length) return stated(key);
  return ![...keys[owner].values()].some((other) => other.in_place_of.includes(key.name) && stated(other));
}

/**
 * A row for each of `names()`, with the `first` columns, one for each key that is shown, and the `last` ones. The keys
 * named in `except` are left to those other columns. The table joins the `form`'s `tables`.
 */
export function keyTable(form, owner, [label, noun], { names, first = [], last = [], except = [] }) {
  const { edits, earlier } = form;
  const { instance, clock } = edits;
  const entryOf = (name) => edits.original([owner, name]) ?? edits.get([owner, name]);
  const has = (name, key) => canHave(entryOf(name), key, owner);
  const atFirst = names();
  const offered = [...keys[owner].values()].filter(
    (key) => isOffered(key, edits) && !except.includes(key.name) && atFirst.some((name) => has(name, key)),
  );
  // What only follows from a copied machine is an object or a list, and a new entry states many keys.
  const changes = leaves(earlier[owner] ?? {}).filter(
    ([path, value]) => path.length === 2 && !Array.isArray(value) && valueAt(form.file, [owner, path[0]]),
  );
  const wasChanged = (key) => changes.some(([path]) => path[1] === key.name);
  const isStated = (key) =>
    atFirst.filter((name) => valueAt(instance, [owner, name, key.name]) ?? false).length >= atFirst.length / 3;
  // A field of a date is wide, so it is shown only if many entries state one.
  const isUsual = (key) => (key.kind === "Moment" && (clock.dated || !key.prominent) ? isStated(key) : key.prominent);
  const choice = keyChoice(
    offered,
    `the ${owner}`,
    (key) => isUsual(key) || wasChanged(key),
    () => {
      show();
      table.element
        .querySelector(`td:nth-child(${first.length + choice.shown.length + 1}) :is(input, select, button)`)
        ?.focus();
    },
  );
  const table = pagedTable({ label, nameOf: (name) => name, tools: choice.element });

  function column(key) {
    const path = (name) => [owner, name, key.name];
    const value = (name) =>
      key.kind === "Moment" ? clock.timeOf(edits.get(path(name)), key.ends_day) : edits.get(path(name));
    const figure = (name) => (Number.isFinite(value(name)) ? value(name) : null);
    const cell = (name) => (has(name, key) ? keyField(edits, path(name), key) : "–");
    return {
      title: titleOf(owner, key, instance),
      numeric: true,
      key: /^Number|Moment/.test(key.kind) && figure,
      cell,
    };
  }

  function show() {
    table.show(
      names(),
      [nameColumn(noun, (name) => name), ...first, ...choice.shown.map(column), ...last].filter(Boolean),
    );
  }

  show();
  form.tables[owner] = {
    show,
    /** Bring the field of this entry's key into sight. */
    reveal(name, key) {
      choice.show(key);
      show();
      table.turnToItem(name);
    },
  };
  return table.element;
}
