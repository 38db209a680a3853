// A length of time, typed as an amount and a unit.

import { h } from "./dom.js";
import { field } from "./parts.js";

const UNITS = { seconds: 1, minutes: 60, hours: 3600 };

export function durationField(id, label) {
  const input = h("input", { id, type: "number", min: 0.001, step: "any", value: 60, required: true });
  const choices = Object.entries(UNITS).map(([name, seconds]) => h("option", { value: seconds }, name));
  const unit = h("select", { "aria-label": "Unit of time" }, choices);
  return {
    element: field(label, input, { beside: unit }),
    input,
    get: () => input.valueAsNumber * Number(unit.value),
    set(seconds) {
      const size = Object.values(UNITS).findLast((each) => seconds > each && seconds % each === 0) ?? 1;
      unit.value = size;
      input.value = Number.isInteger(seconds) ? seconds / size : Number(seconds.toPrecision(3));
    },
  };
}
