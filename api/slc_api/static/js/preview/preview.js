// Shows how the service reads the chosen file, before anything is solved, and takes corrections.

import { downloadButtons } from "../run/downloads.js";
import { request } from "../service/request.js";
import { fetchSpec } from "../service/spec.js";
import { h, render } from "../ui/dom.js";
import { count } from "../ui/format.js";
import { bullets, button, card, field, problemNotice, userText, warningsNotice } from "../ui/parts.js";
import { sizeInWords } from "../ui/words.js";
import { grid } from "./grid.js";

// A larger file takes the service a while, so it is read only on request.
const MOST_BYTES_READ_UNASKED = 10e6;
const FORMATS = { xlsx: "Excel", csv: "CSV", json: "JSON" };
const POINTER = "See how the file is read";
const TOO_LARGE_TO_EDIT = "Only the start of this large table is shown, so its cells cannot be edited here.";

function facts({ sizes, time_unit, amount_unit, table }) {
  const parts = [
    table?.sheet && `Sheet “${table.sheet}”`,
    sizes && sizeInWords(sizes),
    time_unit && `times in ${time_unit}`,
    amount_unit && `amounts in ${amount_unit}`,
  ];
  return userText(parts.filter(Boolean).join(" · "));
}

function constraintSentences({ constraints, sizes }) {
  const title = constraints.length < sizes?.constraints ? `The first ${constraints.length} constraints` : "Constraints";
  return constraints.length > 0 && [h("h3", {}, title), bullets(constraints)];
}

/** The reasons for guesses and for lines left out, unless a warning already gives them. */
function reasons({ table, warnings }) {
  const lines = table ? [...table.columns, ...table.rows].filter((line) => line.why) : [];
  const unsaid = lines.filter(({ why }) => !warnings.some((warning) => warning.includes(why)));
  const sentence = ({ key, name, why }) => `${key[0].toUpperCase()}${key.slice(1)}${name ? ` (${name})` : ""}: ${why}`;
  return unsaid.length > 0 && [h("h3", {}, "Also guessed or left out"), bullets(unsaid.map(sentence))];
}

/** `machines()` gives the number typed in the form, and `corrected` hears of each correction. */
export function preview(signal, { machines, corrected }) {
  let source, table;
  let reading = new AbortController();

  function correct(change) {
    change();
    corrected();
    read();
  }

  const sheet = grid(signal, {
    roleChosen: (key, role) => correct(() => (source.roles[key] = role)),
    edited: (row, column, text) => correct(() => ((source.cells ??= table.cells)[row][column] = text)),
  });
  const orientation = h(
    "select.small",
    { id: "jobs-in", onchange: () => correct(() => Object.assign(source, { jobsIn: orientation.value, roles: {} })) },
    h("option", { value: "", hidden: true }, "Choose…"),
    h("option", { value: "rows" }, "One job a row"),
    h("option", { value: "columns" }, "One job a column"),
  );
  const undo = button("button.small", "Undo corrections", () => {
    correct(() => source.undoCorrections());
    orientation.focus();
  });
  const readAnyway = button("button.small", "Show how it is read", read);
  const [lead, why, help] = [h("p.lead", { role: "status" }), h("p.hint"), h("p.hint")];
  const [problem, warnings, notes] = [h("div", { role: "alert" }), h("div.optional"), h("div.notes.optional")];
  const report = (title, error) => render(problem, error && problemNotice(title, error));
  const files = downloadButtons(FORMATS, report, async (format) => [
    "v1/readings",
    { method: "POST", query: { format }, body: await source.formData({ machines: machines() }) },
  ]);
  const tableParts = h(
    "div.stack",
    {},
    h("div.orientation", {}, field("Layout", orientation), why),
    sheet.element,
    help,
  );
  const content = h("div.stack", {}, warnings, tableParts, notes, files.element);
  const element = card("How the file is read", h("div.buttons", {}, undo, readAnyway), lead, problem, content);
  // In a narrow window the preview stands under the Solve button, where its warnings could be missed.
  const pointer = button("button.link.narrow-only", POINTER, () => {
    element.scrollIntoView();
    element.focus();
  });
  element.hidden = pointer.hidden = true;
  element.tabIndex = -1;

  function show(answer) {
    const { error, name } = answer;
    const message = error && [error.place, error.cause].filter(Boolean).join(": ");
    table = answer.table;
    render(lead, facts(answer));
    const trouble = error ? "a fault" : answer.warnings.length > 0 && count(answer.warnings.length, "warning");
    render(pointer, POINTER, trouble && ` (${trouble})`);
    report("It cannot be solved as it is", error && { message });
    render(warnings, warningsNotice(answer.warnings));
    render(notes, constraintSentences(answer), reasons(answer));
    files.show("Download the instance", name || "instance", !error);
    content.hidden = false;
    tableParts.hidden = !table;
    if (!table) return;
    orientation.value = table.jobs_in ?? "";
    render(why, table.why && userText(table.why));
    render(
      help,
      table.cut
        ? TOO_LARGE_TO_EDIT
        : "Choose another role for a row or a column, or type in a cell. Your file is not changed.",
    );
    sheet.show(table, error?.place);
  }

  async function read() {
    reading.abort();
    const attempt = AbortSignal.any([signal, (reading = new AbortController()).signal]);
    undo.hidden = !source.corrected;
    readAnyway.hidden = true;
    element.ariaBusy = "true";
    if (content.hidden) render(lead, "Reading…");
    try {
      const body = await source.formData({ machines: machines() });
      await fetchSpec(attempt);
      show(await request("v1/readings", { method: "POST", body, signal: attempt }));
    } catch (error) {
      if (attempt.aborted) return;
      render(lead);
      report("The file could not be read", error);
    }
    element.ariaBusy = null;
  }

  return {
    element,
    pointer,
    open(newSource) {
      source = newSource;
      reading.abort();
      report();
      sheet.rewind();
      render(pointer, POINTER);
      element.hidden = pointer.hidden = readAnyway.hidden = false;
      element.ariaBusy = null;
      content.hidden = undo.hidden = true;
      if (source.file.size <= MOST_BYTES_READ_UNASKED) read();
      else render(lead, "This file is large, so reading it takes a while. It can be solved without this step.");
    },
    refresh: () => source && readAnyway.hidden && read(),
  };
}
