// The field of one option, chosen by the option's schema.

import { h } from "../ui/dom.js";
import { durationField } from "../ui/duration-field.js";
import { field } from "../ui/parts.js";
import { keyInWords } from "../ui/words.js";

// Where the page words an option otherwise than the spec does. The field shows the value times `factor`.
const WORDING = {
  machines: { hint: null, placeholder: "As in the file" },
  label: { hint: null, placeholder: "Optional, to find the run by" },
  algorithm: { hint: "Leave it on auto unless you are comparing methods." },
  gap: {
    title: "Accepted gap, in %",
    hint: "Stop once the schedule is proved this close to the best. 0 asks for a full proof.",
    factor: 100,
  },
};

// Multiplying by 100 or 0.01 leaves noise in the last digit.
const scaled = (value, factor) => (factor === 1 ? value : Number((value * factor).toPrecision(12)));

/** The browser has no open ranges, so a value that is just at an exclusive limit is left for the service to refuse. */
function numberControl(id, schema, { title, placeholder, factor = 1 }) {
  const limits = [schema.minimum ?? schema.exclusiveMinimum, schema.maximum ?? schema.exclusiveMaximum];
  const [min, max] = limits.map((limit) => (Math.abs(limit) < 1e15 ? scaled(limit, factor) : null));
  const whole = schema.type === "integer";
  const input = h("input", { id, type: "number", min, max, step: whole ? 1 : "any", placeholder });
  const range = [min !== null && ` from ${min}`, max !== null ? ` to ${max}` : min !== null && " up"].filter(Boolean);
  return {
    input,
    requirement: `${title} must be a ${whole ? "whole " : ""}number${range.join("")}.`,
    get: () => (input.value === "" ? null : scaled(input.valueAsNumber, 1 / factor)),
    set: (value) => (input.value = value === null ? "" : scaled(value, factor)),
  };
}

function checkboxControl(id) {
  const input = h("input", { id, type: "checkbox" });
  return { input, get: () => input.checked, set: (value) => (input.checked = value) };
}

/** A list of choices or a line of text. The service reads an option of any other type from text too. */
function textControl(id, schema, { placeholder }) {
  const choices = schema.enum && [...("default" in schema ? [] : [""]), ...schema.enum];
  const input = choices
    ? h(
        "select",
        { id },
        choices.map((choice) => h("option", {}, choice)),
      )
    : h("input", { id, maxlength: schema.maxLength, placeholder, autocomplete: "off" });
  const asText = (value) => (typeof value === "object" ? JSON.stringify(value) : value);
  return { input, get: () => input.value.trim() || null, set: (value) => (input.value = asText(value ?? "")) };
}

const CONTROLS = { integer: numberControl, number: numberControl, boolean: checkboxControl };

/** From a parameter of the spec: `{element, input, requirement, get(), set(value)}`, where null is no value. */
export function optionControl({ name, description, schema }) {
  const id = `option-${name}`;
  const wording = { title: keyInWords(name), hint: description ?? schema.description, ...WORDING[name] };
  const control =
    name === "time_limit"
      ? { ...durationField(id, wording.title), requirement: "The time limit must be a positive number." }
      : (CONTROLS[schema.type] ?? textControl)(id, schema, wording);
  if ("default" in schema) control.set(schema.default);
  return { ...control, element: control.element ?? field(wording.title, control.input, { hint: wording.hint }) };
}
