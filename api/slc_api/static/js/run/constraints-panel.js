// How a schedule meets each constraint: what is left to spare, or what moving a binding limit would save.

import { h, render } from "../ui/dom.js";
import { count, number, quantity } from "../ui/format.js";
import { pagedTable } from "../ui/paged-table.js";
import { card, nameColumn, numberColumn, userText } from "../ui/parts.js";
import { objectiveOf, objectiveUnit } from "../ui/words.js";

export const PRICES_ARE_LOCAL =
  "These savings are local: they are rates that hold for small changes, with every job kept on its machine. " +
  "Where several limits bind together, moving one may save less. Solve again to see what a change really does.";

/** A constraint's slack or price as a sentence, such as "1 t less nickel saves 0.35 h". */
export function meaning({ name: title, binding, slack, price }, result) {
  // A name such as "nickel (kg)" has a unit of its own.
  const usualUnit = /[)\]]$/.test(title) ? null : result.amount_unit;
  const [, name = title, unit = usualUnit] = title.match(/^(.+?)\s*[([]([^()[\]\d]{1,12})[)\]]$/) ?? [];
  if (!binding) return slack === null ? "It has no limit" : `${quantity(slack, unit)} to spare`;
  if (price === null) return "At its limit; the saving is not known";
  if (price === 0) return "At its limit, but moving that alone saves nothing";
  const saving = quantity(Math.abs(price), objectiveUnit(result), 3);
  const measured = objectiveUnit(result) && objectiveOf(result) === "makespan" ? "" : ` in ${objectiveOf(result)}`;
  return `${quantity(1, unit ?? "unit")} ${price > 0 ? "less" : "more"} ${name} saves ${saving}${measured}`;
}

function limits({ min, max }) {
  if (min === null) return max === null ? "–" : `at most ${number(max)}`;
  if (max === null) return `at least ${number(min)}`;
  return min === max ? `exactly ${number(min)}` : `${number(min)} to ${number(max)}`;
}

export function constraintColumns(result) {
  const sentence = (constraint) =>
    h(constraint.price ? "span.saving" : "span", {}, userText(meaning(constraint, result)));
  return [
    nameColumn("Constraint", (constraint) => constraint.name),
    { title: "Limit", numeric: true, key: ({ min, max }) => min ?? max, cell: limits },
    numberColumn("Value", null, (constraint) => constraint.value),
    numberColumn("Slack", null, ({ binding, slack }) => (binding ? 0 : slack)),
    { title: "What it means", wide: true, key: ({ price }) => price && Math.abs(price), cell: sentence },
  ];
}

/** The binding constraints first, and among them the largest price. */
export function byPrice(constraints) {
  return constraints.toSorted(
    (one, other) => other.binding - one.binding || Math.abs(other.price) - Math.abs(one.price),
  );
}

export function constraintsPanel() {
  let [constraints, columns] = [[], []];
  const onlyBinding = h("input", { type: "checkbox", onchange: list });
  const table = pagedTable({ label: "Constraints", nameOf: (constraint) => constraint.name });
  const [lead, local] = [h("p.lead"), h("p.hint", {}, PRICES_ARE_LOCAL)];
  const element = card(
    "What binds",
    h("label.check", {}, onlyBinding, "Only those that bind"),
    lead,
    table.element,
    local,
  );

  function list() {
    table.show(onlyBinding.checked ? constraints.filter(({ binding }) => binding) : constraints, columns);
  }

  return {
    element,
    show(result) {
      [constraints, columns] = [byPrice(result.constraints), constraintColumns(result)];
      const binding = constraints.filter((constraint) => constraint.binding).length;
      const some = `${number(binding)} of ${count(constraints.length, "constraint")} ${binding === 1 ? "is" : "are"} met with nothing to spare.`;
      render(lead, binding ? some : "Nothing: every constraint is met with room to spare.");
      local.hidden = !constraints.some(({ price }) => price);
      element.hidden = constraints.length === 0;
      list();
    },
  };
}
