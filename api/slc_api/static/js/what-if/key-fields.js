// The field in which one key's value is changed, chosen by the key's kind.

import { h } from "../ui/dom.js";
import { userText } from "../ui/parts.js";
import { isObject, machineNames } from "./changes.js";
import { idOf } from "./edits.js";
import { momentInput, numberInput, textInput } from "./inputs.js";
import { breaksEditor, changeoversEditor, predecessorsEditor } from "./list-fields.js";
import { pathInWords } from "./wording.js";

// With more machines, a job gets fields only for those that it names.
const MOST_MACHINES_OFFERED = 50;

/** Makes `element` edit the value at `path`, which `read` gives. */
export function bound(element, edits, path, read = element.read) {
  element.dataset.path = idOf(path);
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
  return bound(numberInput(edits.get(path), { placeholder: key.default ?? "none", ...named(path) }), edits, path);
}

function momentField(edits, path, key) {
  if (!edits.clock.dated) return numberField(edits, path, key);
  const [original, input] = [edits.original(path), edits.get(path)].map((value) =>
    momentInput(edits.clock, value, named(path), key.ends_day),
  );
  return bound(input, edits, path, () =>
    input.typed() && input.typed() === original.typed() ? undefined : input.read(),
  );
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
  return bound(textInput(edits.get(path), { placeholder: "none", ...named(path) }), edits, path);
}

function shiftsField(edits, path) {
  const input = textInput(edits.get(path), { placeholder: "Such as Mon-Fri 06:00-22:00", ...named(path) });
  input.classList.add("long");
  return bound(input, edits, path);
}

/** No list stands for all machines. */
function machinesField(edits, path) {
  const [machines, chosen] = [machinesOffered(edits, path, (list) => list), edits.get(path)];
  const boxes = machines.map((machine) =>
    h("input", { type: "checkbox", checked: chosen?.includes(machine) ?? true, ...named([...path, machine]) }),
  );
  function read() {
    const ticked = machines.filter((_, index) => boxes[index].checked);
    const before = machines.filter((one) => edits.original(path)?.includes(one) ?? true);
    return idOf(ticked) === idOf(before) ? undefined : ticked;
  }
  const labels = machines.map((machine, index) => withMachine(machine, boxes[index]));
  return bound(h("div.by-machine", {}, labels), edits, path, read);
}

const listField = (editor) => (edits, path) => bound(editor(edits, path), edits, path);

const FIELDS = {
  Number: numberField,
  Moment: momentField,
  NumberByMachine: numberByMachineField,
  Flag: flagField,
  Choice: choiceField,
  Text: textField,
  Shifts: shiftsField,
  MachineList: machinesField,
  Breaks: listField(breaksEditor),
  Predecessors: listField(predecessorsEditor),
  ChangeoverList: listField(changeoversEditor),
};

/** Whether the form offers the key. Shifts need dates. */
export const isOffered = (key, { clock }) =>
  key.affects_plan && Object.hasOwn(FIELDS, key.kind) && (clock.dated || key.kind !== "Shifts");

/** The field of `key` for the value at `path`. */
export const keyField = (edits, path, key) => FIELDS[key.kind](edits, path, key);
