// Editors of the keys whose value is a list: breaks, predecessors and changeovers. Each has a `read()`.

import { h } from "../ui/dom.js";
import { button, userText } from "../ui/parts.js";
import { isObject } from "./changes.js";
import { MISTYPED, momentInput, numberInput, textInput } from "./inputs.js";
import { pathInWords } from "./wording.js";

const MOST_FAMILIES_SHOWN = 30;

const labelled = (path, part) => ({ "aria-label": `${pathInWords(path)}, ${part}` });

/**
 * A row for each of `items`, which can be removed, and a button that adds one at the top. `rowOf(item)` gives the
 * row's `content`, and its `read()`, which gives null while the row is empty.
 */
function listEditor(path, items, rowOf) {
  const readers = new Map();

  function row(item) {
    const { content, read } = rowOf(item);
    const remove = () => {
      line.remove();
      add.focus();
      element.dispatchEvent(new Event("input"));
    };
    const line = h("div.row", {}, content, button("button.small.remove", null, remove, labelled(path, "remove")));
    readers.set(line, read);
    return line;
  }

  const rows = h("div.rows", {}, items.map(row));
  const addRow = () => {
    rows.prepend(row());
    rows.querySelector("input").focus();
  };
  const add = button("button.link", "Add", addRow, labelled(path, "add"));
  const element = h("div.list", { role: "group", "aria-label": pathInWords(path) }, add, rows);
  return { element, values: () => [...rows.children].map((line) => readers.get(line)()).filter(Boolean) };
}

const reading = ({ element, values }, whole = (list) => list) =>
  Object.assign(element, { read: () => (values().length ? whole(values()) : null) });

export function breaksEditor(edits, path) {
  function rowOf(pair = [null, null]) {
    const ends = ["from", "until"].map((end, at) => momentInput(edits.clock, pair[at], labelled(path, end), at === 1));
    const read = () => (ends.every((end) => end.read() === null) ? null : ends.map((end) => end.read() ?? MISTYPED));
    return { content: [ends[0], "to", ends[1]], read };
  }
  return reading(listEditor(path, edits.get(path) ?? [], rowOf));
}

/** Without lags it is a list. An object is merged with the one before, so it must say which jobs are gone. */
export function predecessorsEditor(edits, path) {
  const pairsOf = (value) =>
    isObject(value) ? Object.entries(value).filter(([, lag]) => lag !== null) : (value ?? []).map((job) => [job, 0]);

  function rowOf([job, lag] = []) {
    const name = textInput(job, { list: "job-names", ...labelled(path, "job") });
    const wait = numberInput(lag || null, { placeholder: "no lag", ...labelled(path, "lag") });
    return { content: [name, wait], read: () => name.read() && [name.read(), wait.read() ?? 0] };
  }

  const gone = pairsOf(edits.original(path)).map(([job]) => [job, null]);
  const whole = (pairs) =>
    pairs.some(([, lag]) => lag) ? Object.fromEntries([...gone, ...pairs]) : pairs.map(([job]) => job);
  return reading(listEditor(path, pairsOf(edits.get(path)), rowOf), whole);
}

function matrixRow(path, entry) {
  const { families, times } = entry;
  if (families.length > MOST_FAMILIES_SHOWN)
    return { content: `A table for ${families.length} families`, read: () => entry };
  const inputs = times.map((row, from) =>
    row.map((time, to) => numberInput(time, labelled(path, `${families[from]} to ${families[to]}`))),
  );
  const name = (scope) => (family) => h("th", { scope }, userText(family));
  const line = (row, from) =>
    h(
      "tr",
      {},
      name("row")(families[from]),
      row.map((input) => h("td", {}, input)),
    );
  const table = h(
    "table.matrix",
    {},
    h("tr", {}, h("th", {}, "From, to"), families.map(name("col"))),
    inputs.map(line),
  );
  return {
    content: table,
    read: () => ({ ...entry, times: inputs.map((row) => row.map((input) => input.read() ?? 0)) }),
  };
}

function changeoverRow(path, entry) {
  const [from, to] = ["from", "to"].map((side) =>
    textInput(entry[side], { placeholder: "any other", ...labelled(path, side) }),
  );
  const time = numberInput(entry.time, labelled(path, "time"));
  function read() {
    const sides = Object.entries({ from: from.read(), to: to.read() }).filter(([, family]) => family);
    if (!sides.length && time.read() === null) return null;
    return { ...Object.fromEntries(sides), time: time.read() ?? MISTYPED, ...(entry.on && { on: entry.on }) };
  }
  return { content: [from, "to", to, "takes", time], read };
}

/** The first entry that matches counts, so a new one overrides the rest. */
export function changeoversEditor(edits, path) {
  function rowOf(entry = {}) {
    const { content, read } = (entry.families ? matrixRow : changeoverRow)(path, entry);
    return { content: [content, entry.on && userText(`on ${entry.on.join(", ")}`)], read };
  }
  return reading(listEditor(path, edits.get(path) ?? [], rowOf));
}
