// The cards in which the keys of constraints, machines, jobs and the instance itself are changed.
//
// They share a `form`: its `edits`, the stored `file`, the run's `result` and its `earlier` changes, and the `tables`
// that the cards have made.

import { byPrice, meaning } from "../run/constraints-panel.js";
import { keys } from "../service/spec.js";
import { h, render } from "../ui/dom.js";
import { button, card, numberColumn, userText } from "../ui/parts.js";
import { namesIn } from "./changes.js";
import { isOwnWork } from "./machine-ties.js";
import { idOf } from "./edits.js";
import { choices, titled } from "./inputs.js";
import { bound, isOffered, keyField } from "./key-fields.js";
import { canHave, keyChoice, keyTable, titleOf } from "./key-table.js";

const MOST_NAMED = 5;

export function constraintsCard(form) {
  const { result, edits } = form;
  const met = new Map(byPrice(result.constraints).map((constraint) => [constraint.name, constraint]));
  const names = met.size ? [...met.keys()] : namesIn(edits.instance, "constraints");
  const price = met.size > 0 && {
    title: "In that run, for a small change",
    wide: true,
    cell: (name) => userText(meaning(met.get(name), result)),
  };
  const table = keyTable(form, "constraints", ["Limits of constraints", "Constraint"], {
    names: () => names,
    last: [price],
  });
  return names.length > 0 && card("Constraints", null, table);
}

/** A column that leaves a job or a machine out. One that was added in this form is then gone. */
function keeping(form, owner, title, verb) {
  const { edits } = form;
  function cell(name) {
    const path = [owner, name];
    const box = h("input", { type: "checkbox", checked: edits.get(path) !== null, "aria-label": `${verb} ${name}` });
    if (!edits.copies.has(idOf(path))) return bound(box, edits, path, () => (box.checked ? undefined : null));
    box.addEventListener("input", () => form.undo(path));
    return box;
  }
  return { title, numeric: true, cell };
}

/** One field for an order of an exact amount, which is both its minimum and its maximum, and otherwise two. */
function amountColumn({ edits }) {
  const [min, max] = ["min", "max"].map((name) => keys.jobs.get(name));
  const applies = (name) => canHave(edits.entry("jobs", name), min, "jobs");
  function cell(name) {
    if (!applies(name)) return "–";
    const paths = [min, max].map((key) => ["jobs", name, key.name]);
    const [least, most] = [keyField(edits, paths[0], min), keyField(edits, paths[1], max)];
    if (!edits.get(paths[0]) || edits.get(paths[0]) !== edits.get(paths[1]))
      return h("div.range", {}, least, "to", most);
    least.ariaLabel = `${name}, amount`;
    least.addEventListener("input", () => edits.set(paths[1], least.read()));
    return least;
  }
  const title = titleOf("jobs", { ...min, caption: "amount" }, edits.instance);
  return edits.names("jobs").some(applies) && { title, numeric: true, cell };
}

/** A replan changes orders, so it has their amounts in place of limits. */
export function jobsCard(form, replanning, ...content) {
  const { schedule, fixed_jobs, amount_unit } = form.result;
  const [made, fixed] = [new Map(), new Set(fixed_jobs)];
  for (const { job, amount } of schedule) if (!fixed.has(job)) made.set(job, (made.get(job) ?? 0) + amount);
  const amounts = !replanning && made.size > 0 && numberColumn("In that run", amount_unit, (name) => made.get(name));
  const table = keyTable(form, "jobs", ["Limits of jobs", "Job"], {
    names: () => form.edits.names("jobs"),
    ...(replanning && { first: [amountColumn(form)].filter(Boolean), except: ["min", "max"] }),
    last: [amounts, keeping(form, "jobs", "In the plan", "Plan")],
  });
  return card(
    "Jobs",
    null,
    replanning && h("p.lead", {}, "Change an order here, or untick it to cancel it."),
    table,
    content,
  );
}

/** For a copy whose model has work of its own, says that this stays, and offers to share it. */
function ownWork(edits, copy) {
  const jobs = edits.names("jobs").filter((job) => isOwnWork(edits.entry("jobs", job), copy.model));
  const named = jobs.slice(0, MOST_NAMED).join(", ") + (jobs.length > MOST_NAMED ? " and others" : "");
  const onchange = ({ target }) => {
    copy.takesAll = target.checked;
    edits.changed();
  };
  const words = `${copy.name} may also do the fixed jobs that only ${copy.model} can, which may be its maintenance: ${named}`;
  return (
    jobs.length > 0 &&
    h("label.check", {}, h("input", { type: "checkbox", checked: copy.takesAll, onchange }), userText(words))
  );
}

export function machinesCard(form) {
  const { edits } = form;
  const names = () => edits.names("machines");
  const last = [keeping(form, "machines", "In use", "Use")];
  const table = keyTable(form, "machines", ["Hours of machines", "Machine"], { names, last });
  const model = h("select.small", { "aria-label": "The machine to copy" }, choices(names()));
  const kept = h("div.optional");
  form.tables.ownWork = {
    show: () =>
      render(
        kept,
        edits.added("machines").map((copy) => ownWork(edits, copy)),
      ),
  };
  const add = button("button.small", "Add a copy of", () => {
    let number = 1;
    while (edits.isTaken("machines", `New ${number}`)) number++;
    const stated = Object.entries(edits.entry("machines", model.value));
    const entry = Object.fromEntries(stated.filter(([key]) => keys.machines.get(key).kind !== "Breaks"));
    edits.add("machines", `New ${number}`, entry, model.value);
    form.refresh();
  });
  const hint =
    "A copy has its model’s hours but not its breaks. It can do the same jobs, at the same rates and with the same set-ups.";
  return card("Machines", h("div.buttons.choosing", {}, add, model), table, kept, h("p.hint", {}, hint));
}

export function instanceCard(form) {
  const { edits, earlier } = form;
  const offered = [...keys.instance.values()].filter((key) => isOffered(key, edits));
  const labelled = (key) =>
    titled(titleOf("instance", key, edits.instance), keyField(edits, [key.name], key), `key-${key.name}`);
  const atFirst = ({ name, kind, prominent }) =>
    prominent || Object.hasOwn(earlier, name) || (kind === "Shifts" && edits.original([name]));
  const fields = h("div.fields");
  const show = () => fields.replaceChildren(...choice.shown.map(labelled));
  const choice = keyChoice(offered, "the whole plan", atFirst, () => {
    show();
    fields.lastChild.querySelector("input, select, button").focus();
  });
  show();
  form.tables.instance = { show };
  return card("The whole plan", choice.element, fields);
}
