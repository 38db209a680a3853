// Single inputs of a number, a point in time or a name. Each has a `read()`, which gives null if it is empty.

import { h } from "../ui/dom.js";

// Stands for what was typed and is no number or date, which must not be taken for an empty field.
export const MISTYPED = "(not valid)";

const MOST_SUGGESTED = 2000;

const reading = (input, read) =>
  Object.assign(input, {
    read: () => (input.validity.badInput ? MISTYPED : input.value.trim() === "" ? null : read()),
  });

export function numberInput(value, attributes) {
  const input = h("input.limit", {
    type: "number",
    step: "any",
    value: value === MISTYPED ? null : value,
    ...attributes,
  });
  return reading(input, () => input.valueAsNumber);
}

/** A date and a time if the plan has dates. While it shows the `value` that it was given, it reads as just that. */
export function momentInput(clock, value, attributes, endsDay = false) {
  if (!clock.dated) return numberInput(value, attributes);
  const shown = value === null || value === MISTYPED ? "" : clock.local(clock.timeOf(value, endsDay));
  const input = h("input.limit", { type: "datetime-local", value: shown, max: "9999-12-31T00:00", ...attributes });
  return reading(input, () => (input.value === shown ? value : input.value));
}

export function textInput(value, attributes) {
  const input = h("input.limit.text", { value, autocomplete: "off", ...attributes });
  return reading(input, () => input.value.trim());
}

/** The names that an input suggests if its `list` is "job-names". */
export function jobNames(names) {
  const options = names.slice(0, MOST_SUGGESTED).map((value) => h("option", { value }));
  return h("datalist", { id: "job-names" }, options);
}

export const choices = (names) => names.map((name) => h("option", { value: name }, name));
