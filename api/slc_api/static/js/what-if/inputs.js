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

/**
 * A date and a time of day, if the plan has dates. Without the time it is the start of that day, or with `endsDay` its
 * end. While it shows the `value` that it was given, it reads as just that.
 */
export function momentInput(clock, value, attributes, endsDay = false) {
  if (!clock.dated) return numberInput(value, attributes);
  const time = value === null || value === MISTYPED ? null : clock.timeOf(value, endsDay);
  const shown = clock.local(time, endsDay);
  const [day = "", hour = ""] = shown.split("T");
  const inputs = [
    h("input.limit", { type: "date", value: day, max: "9999-12-30", ...attributes }),
    h("input.limit", { type: "time", value: hour, "aria-label": `${attributes["aria-label"]}, time of day` }),
  ];
  const typed = () =>
    inputs
      .map((input) => input.value)
      .filter(Boolean)
      .join("T");
  function read() {
    if (inputs.some((input) => input.validity.badInput) || (typed() && !inputs[0].value)) return MISTYPED;
    return typed() === "" ? null : typed() === shown ? value : typed();
  }
  return Object.assign(h("span.moment", {}, inputs), { read, typed });
}

/** The control that takes the focus for a field, which may be made of several. */
export const controlOf = (element) =>
  element.matches("input, select") ? element : element.querySelector("input, select");

/** A field under its title. */
export function titled(title, element, id) {
  const control = element.matches(".list") ? null : Object.assign(controlOf(element), { id });
  return h("div.field", {}, h("label", { for: control?.id }, title), element);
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
