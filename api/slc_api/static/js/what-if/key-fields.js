// The field in which one key's value is changed, chosen by the key's kind.

import { h } from "../ui/dom.js";
import { userText } from "../ui/parts.js";
import { isObject, machineNames, pathInWords } from "./changes.js";
import { MISTYPED } from "./edits.js";

// With more machines, a job gets fields only for those that it names.
const MOST_MACHINES_OFFERED = 50;

/** Makes `element` edit the value at `path`, which `read` gives. */
function bound(element, edits, path, read) {
  element.classList.toggle("edited", edits.has(path));
  element.addEventListener("input", () => {
    edits.set(path, read());
    element.classList.toggle("edited", edits.has(path));
  });
  return element;
}

const named = (path) => ({ "aria-label": pathInWords(path) });
const withMachine = (machine, input) => h("label", {}, userText(machine), input);

function machinesOffered(edits, path, listed) {
  return machineNames(edits.instance, MOST_MACHINES_OFFERED) ?? listed(edits.original(path) ?? []);
}

/** The placeholder is what an empty field means. */
function numberField(edits, path, key) {
  const value = edits.get(path);
  const attributes = { type: "number", step: "any", placeholder: key.default ?? "none", ...named(path) };
  const input = h("input.limit", { ...attributes, value: value === MISTYPED ? null : value });
  const read = () => (input.validity.badInput ? MISTYPED : input.value === "" ? null : input.valueAsNumber);
  return bound(input, edits, path, read);
}

function numberByMachineField(edits, path, key) {
  if (!isObject(edits.original(path))) return numberField(edits, path, key);
  const fieldOf = (machine) => withMachine(machine, numberField(edits, [...path, machine], {}));
  return h("div.by-machine", {}, machinesOffered(edits, path, Object.keys).map(fieldOf));
}

function flagField(edits, path, key) {
  const input = h("input", { type: "checkbox", checked: edits.get(path) ?? key.default, ...named(path) });
  return bound(input, edits, path, () => input.checked);
}

function choiceField(edits, path, key) {
  const option = (word) => h("option", { selected: word === (edits.get(path) ?? key.default) }, word);
  const select = h("select.small", named(path), key.words.map(option));
  return bound(select, edits, path, () => select.value);
}

function textField(edits, path) {
  const input = h("input.limit", { value: edits.get(path), placeholder: "none", autocomplete: "off", ...named(path) });
  return bound(input, edits, path, () => input.value.trim() || null);
}

/** No list stands for all machines. */
function machinesField(edits, path) {
  const [machines, chosen] = [machinesOffered(edits, path, (list) => list), edits.get(path)];
  const boxes = machines.map((machine) =>
    h("input", { type: "checkbox", checked: chosen?.includes(machine) ?? true, ...named([...path, machine]) }),
  );
  function read() {
    const ticked = machines.filter((_, index) => boxes[index].checked);
    const before = edits.original(path) ?? machines;
    return ticked.length === before.length && ticked.every((one) => before.includes(one)) ? undefined : ticked;
  }
  const labels = machines.map((machine, index) => withMachine(machine, boxes[index]));
  return bound(h("div.by-machine", {}, labels), edits, path, read);
}

const FIELDS = {
  number: numberField,
  "number by machine": numberByMachineField,
  flag: flagField,
  choice: choiceField,
  text: textField,
  machines: machinesField,
};

/** The field of `key` for the value at `path`. */
export const keyField = (edits, path, key) => FIELDS[key.kind](edits, path, key);
