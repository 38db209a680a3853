// The tables in which the limits of constraints, jobs and machines are changed.

import { byPrice, meaning } from "../run/constraints-panel.js";
import { h } from "../ui/dom.js";
import { pagedTable } from "../ui/paged-table.js";
import { button, card, field, nameColumn, numberColumn, userText } from "../ui/parts.js";

/** The names of the entries under `key`, without those that an earlier change removed. */
const namesIn = (instance, key) => Object.keys(instance[key] ?? {}).filter((name) => instance[key][name] !== null);

function limitTable(label, noun, names, columns) {
  const table = pagedTable({ label, nameOf: (name) => name });
  const show = () => table.show(names, [nameColumn(noun, (name) => name), ...columns.filter(Boolean)]);
  show();
  return { element: table.element, show };
}

function inputColumn(edits, key, title, unit, fieldName, placeholder) {
  const path = (name) => [key, name, fieldName];
  return {
    ...numberColumn(title, unit, (name) => edits.get(path(name))),
    cell: (name) => edits.input(path(name), placeholder),
  };
}

function constraintsCard(instance, result, edits) {
  const met = new Map(byPrice(result.constraints).map((constraint) => [constraint.name, constraint]));
  const names = met.size ? [...met.keys()] : namesIn(instance, "constraints");
  const { element } = limitTable("Limits of constraints", "Constraint", names, [
    inputColumn(edits, "constraints", "Minimum", null, "min"),
    inputColumn(edits, "constraints", "Maximum", null, "max"),
    met.size > 0 && {
      title: "In that run, for a small change",
      wide: true,
      cell: (name) => userText(meaning(met.get(name), result)),
    },
  ]);
  return names.length > 0 && card("Constraints", null, element);
}

function jobsCard(instance, { schedule, amount_unit, time_unit }, edits) {
  const made = new Map();
  for (const { job, amount } of schedule) made.set(job, (made.get(job) ?? 0) + amount);
  const names = namesIn(instance, "jobs");
  // A fixed job has a time in place of limits. One whose time differs by machine has no field.
  const kind = (name) => typeof instance.jobs[name].time;
  const only = (wanted, column) =>
    names.some((name) => kind(name) === wanted) && {
      ...column,
      cell: (name) => (kind(name) === wanted ? column.cell(name) : "–"),
    };
  const { element } = limitTable("Limits of jobs", "Job", names, [
    only("undefined", inputColumn(edits, "jobs", "Minimum", amount_unit, "min", "0")),
    only("undefined", inputColumn(edits, "jobs", "Maximum", amount_unit, "max")),
    only("number", inputColumn(edits, "jobs", "Time", time_unit, "time")),
    made.size > 0 &&
      only(
        "undefined",
        numberColumn("In that run", amount_unit, (name) => made.get(name)),
      ),
  ]);
  return card("Jobs", null, element);
}

function machinesCard(instance, { time_unit }, edits) {
  const names = namesIn(instance, "machines");
  const isNew = (name) => !Object.hasOwn(instance.machines, name);
  function used(name) {
    const path = ["machines", name];
    const onchange = ({ target }) => edits.set(path, target.checked ? (isNew(name) ? {} : undefined) : null);
    return h("input", { type: "checkbox", checked: edits.get(path) !== null, "aria-label": `Use ${name}`, onchange });
  }
  const table = limitTable("Hours of machines", "Machine", names, [
    inputColumn(edits, "machines", "Speed", null, "speed", "1"),
    inputColumn(edits, "machines", "Ready", time_unit, "ready", "0"),
    inputColumn(edits, "machines", "Until", time_unit, "until"),
    { title: "In use", numeric: true, cell: used },
  ]);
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
    for (const key of ["speed", "ready", "until"])
      edits.set(["machines", names[0], key], edits.get(["machines", model.value, key]));
    table.show();
  });
  const hint = h(
    "p.hint",
    {},
    "A copy can do the same jobs as its model, at the same rates and with the same set-ups.",
  );
  return card("Machines", h("div.buttons.copying", {}, add, model), table.element, hint);
}

function deadlineCard({ time_unit }, edits) {
  const input = Object.assign(edits.input(["deadline"]), { id: "deadline" });
  return card("Finish by", null, field(time_unit ? `Deadline (${time_unit})` : "Deadline", input));
}

/** `instance` has its entries by name and the run's own changes applied. */
export function limitCards(instance, result, edits) {
  return [
    constraintsCard(instance, result, edits),
    typeof instance.machines !== "number" && machinesCard(instance, result, edits),
    jobsCard(instance, result, edits),
    deadlineCard(result, edits),
  ].filter(Boolean);
}
