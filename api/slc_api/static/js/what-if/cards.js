// The cards in which the keys of constraints, machines, jobs and the instance itself are changed.

import { byPrice, meaning } from "../run/constraints-panel.js";
import { keys } from "../service/spec.js";
import { h } from "../ui/dom.js";
import { pagedTable } from "../ui/paged-table.js";
import { button, card, field, nameColumn, numberColumn, userText } from "../ui/parts.js";
import { capitalised } from "../ui/words.js";
import { isObject, leaves, namesIn, valueAt } from "./changes.js";
import { keyField } from "./key-fields.js";

function titleOf({ caption, unit }, { time_unit: time, amount_unit: amount }) {
  const units = {
    time,
    amount,
    "amount per time": amount && time && `${amount}/${time}`,
    "cost per amount": amount && `per ${amount}`,
  };
  return capitalised(units[unit] ? `${caption} (${units[unit]})` : caption);
}

/**
 * Which of some keys have fields: the prominent ones, those that `wasChanged`, and those that the user picks from a
 * list. `picked` hears of each such key.
 */
function keyChoice(offered, noun, wasChanged, picked) {
  const shown = offered.filter((key) => key.prominent || wasChanged(key));
  const others = offered.filter((key) => !shown.includes(key));
  const option = ({ name, caption, description }) =>
    h("option", { value: name, title: description }, capitalised(caption));
  const list = h("select.small", { "aria-label": `Another field of ${noun}` }, others.map(option));
  const add = button("button.small", "Also change", () => {
    shown.push(others.find(({ name }) => name === list.value));
    list.selectedOptions[0].remove();
    element.hidden = list.length === 0;
    picked(shown.at(-1));
  });
  const element = h("div.buttons.choosing", { hidden: others.length === 0 }, add, list);
  return { shown, element };
}

/** Whether an entry can have a key. One that stands in place of others belongs only to the entries that state it. */
function canHave(entry, key, owner) {
  const stated = ({ name }) => (valueAt(entry, [name]) ?? null) !== null;
  if (key.in_place_of.length) return stated(key);
  return ![...keys[owner].values()].some((other) => other.in_place_of.includes(key.name) && stated(other));
}

/** A row for each of `names`, with a column for each key that is shown, and then the `last` column if there is one. */
function keyTable({ instance, earlier, units, edits }, owner, [label, noun], names, last) {
  const has = (name, key) => canHave(valueAt(instance, [owner, name]), key, owner);
  const offered = [...keys[owner].values()].filter((key) => key.affects_plan && names.some((name) => has(name, key)));
  // What only follows from a copied or dropped machine is an object or a list, and is no reason to show a key.
  const changes = leaves(earlier[owner] ?? {}).filter(([path, value]) => path.length === 2 && !Array.isArray(value));
  const wasChanged = (key) => changes.some(([path]) => path[1] === key.name);
  const choice = keyChoice(offered, `the ${owner}`, wasChanged, () => {
    show();
    table.element.querySelector(`td:nth-child(${choice.shown.length + 1}) :is(input, select)`)?.focus();
  });
  const table = pagedTable({ label, nameOf: (name) => name, tools: choice.element });

  function column(key) {
    const path = (name) => [owner, name, key.name];
    const figure = (name) => (typeof edits.get(path(name)) === "number" ? edits.get(path(name)) : null);
    const cell = (name) => (has(name, key) ? keyField(edits, path(name), key) : "–");
    return { title: titleOf(key, units), numeric: true, key: key.kind.startsWith("number") && figure, cell };
  }

  function show() {
    table.show(names, [nameColumn(noun, (name) => name), ...choice.shown.map(column), last].filter(Boolean));
  }

  show();
  return { element: table.element, show };
}

function constraintsCard(form, result) {
  const met = new Map(byPrice(result.constraints).map((constraint) => [constraint.name, constraint]));
  const names = met.size ? [...met.keys()] : namesIn(form.instance, "constraints");
  const price = met.size > 0 && {
    title: "In that run, for a small change",
    wide: true,
    cell: (name) => userText(meaning(met.get(name), result)),
  };
  // Each constraint may have a unit of its own.
  const unitless = { ...form, units: { ...form.units, amount_unit: null } };
  const { element } = keyTable(unitless, "constraints", ["Limits of constraints", "Constraint"], names, price);
  return names.length > 0 && card("Constraints", null, element);
}

function jobsCard(form, { schedule, fixed_jobs, amount_unit }) {
  const [made, fixed] = [new Map(), new Set(fixed_jobs)];
  for (const { job, amount } of schedule) if (!fixed.has(job)) made.set(job, (made.get(job) ?? 0) + amount);
  const amounts = made.size > 0 && numberColumn("In that run", amount_unit, (name) => made.get(name));
  const { element } = keyTable(form, "jobs", ["Limits of jobs", "Job"], namesIn(form.instance, "jobs"), amounts);
  return card("Jobs", null, element);
}

function machinesCard(form) {
  const { instance, edits } = form;
  const names = namesIn(instance, "machines");
  const isNew = (name) => !Object.hasOwn(instance.machines, name);
  function used(name) {
    const path = ["machines", name];
    const onchange = ({ target }) => edits.set(path, target.checked ? (isNew(name) ? {} : undefined) : null);
    return h("input", { type: "checkbox", checked: edits.get(path) !== null, "aria-label": `Use ${name}`, onchange });
  }
  const inUse = { title: "In use", numeric: true, cell: used };
  const table = keyTable(form, "machines", ["Hours of machines", "Machine"], names, inUse);
  const model = h(
    "select.small",
    { "aria-label": "The machine to copy" },
    names.map((name) => h("option", { value: name }, name)),
  );
  const add = button("button.small", "Add a copy of", () => {
    let number = 1;
    while (names.includes(`New ${number}`) || !isNew(`New ${number}`)) number++;
    names.unshift(`New ${number}`);
    edits.set(["machines", names[0]], {});
    edits.models.set(names[0], model.value);
    for (const key of keys.machines.keys())
      edits.set(["machines", names[0], key], edits.get(["machines", model.value, key]));
    table.show();
  });
  const hint = h(
    "p.hint",
    {},
    "A copy can do the same jobs as its model, at the same rates and with the same set-ups.",
  );
  return card("Machines", h("div.buttons.choosing", {}, add, model), table.element, hint);
}

function instanceCard({ earlier, units, edits }) {
  const offered = [...keys.instance.values()].filter((key) => key.affects_plan);
  const labelled = (key) =>
    field(titleOf(key, units), Object.assign(keyField(edits, [key.name], key), { id: `key-${key.name}` }));
  const wasChanged = (key) => Object.hasOwn(earlier, key.name);
  const choice = keyChoice(offered, "the whole plan", wasChanged, (key) => {
    fields.append(labelled(key));
    fields.lastChild.querySelector("input, select").focus();
  });
  const fields = h("div.fields", {}, choice.shown.map(labelled));
  return card("The whole plan", choice.element, fields);
}

/** `edits.instance` has its entries by name, and the run's own changes applied, which are `earlier`. */
export function whatIfCards(edits, earlier, result) {
  const form = { edits, instance: edits.instance, earlier, units: result };
  return [
    constraintsCard(form, result),
    isObject(form.instance.machines) && machinesCard(form),
    jobsCard(form, result),
    instanceCard(form),
  ].filter(Boolean);
}
