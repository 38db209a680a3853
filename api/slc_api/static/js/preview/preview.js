// Shows how the service reads the chosen file, before anything is solved, and takes corrections.

import { downloadButtons } from "../run/downloads.js";
import { load } from "../service/poll.js";
import { request } from "../service/request.js";
import { fetchSpec } from "../service/spec.js";
import { h, render } from "../ui/dom.js";
import { count } from "../ui/format.js";
import { forThePage } from "../ui/messages.js";
import { bullets, button, card, field, notice, problemNotice, userText, warningsNotice } from "../ui/parts.js";
import { sizeInWords } from "../ui/words.js";
import { Corrections } from "./corrections.js";
import { grid } from "./grid.js";

// A larger file takes the service a while, so it is read only on request.
const MOST_BYTES_READ_UNASKED = 10e6;
const FORMATS = { xlsx: "Excel", csv: "CSV", json: "JSON" };
const POINTER = "See how the file is read";
const HELP = "Choose another role for a row or a column, or type or paste in a cell. Your file is not changed.";
const WAITING = "The service did not answer. Your corrections are kept, and will be read once it is back.";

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

/** Say which counts, where the form and the file both have a number of machines. */
function machinesNotice(typed, inFile, useFiles) {
  if (!typed || !inFile || typed === inFile) return null;
  const title = `The file has ${count(inFile, "machine")}, but the ${typed} in the field Machines counts`;
  return notice("info", title, h("p", {}, button("button.small", `Use the file’s ${inFile}`, useFiles)));
}

/** `options` are the form's fields, and `corrected` hears of each correction. */
export function preview(signal, { options, corrected }) {
  let source;
  let reading = new AbortController();
  const formData = () => source.formData({ machines: options.machines() });

  function correct(change) {
    change(source.corrections);
    corrected();
    read();
  }

  const sheet = grid(signal, { correct, isOnlySheet: () => true });
  const orientation = h(
    "select.small",
    { id: "jobs-in", onchange: () => correct((all) => all.setLayout(orientation.value)) },
    h("option", { value: "", hidden: true }, "Choose…"),
    h("option", { value: "rows" }, "One job a row"),
    h("option", { value: "columns" }, "One job a column"),
  );
  const undo = button("button.small", "Undo corrections", () => {
    correct(() => (source.corrections = new Corrections()));
    orientation.focus();
  });
  async function useFilesMachines() {
    await options.typeMachines(null);
    corrected();
    read();
    element.focus();
  }

  const readAnyway = button("button.small", "Show how it is read", read);
  const [lead, why] = [h("p.lead", { role: "status" }), h("p.hint")];
  const [problem, warnings, notes] = [h("div", { role: "alert" }), h("div.stack.optional"), h("div.notes.optional")];
  const report = (title, error) => render(problem, error && problemNotice(title, error));
  const files = downloadButtons(FORMATS, report, async (format) => {
    await settle();
    return ["v1/readings", { method: "POST", query: { format }, body: await formData() }];
  });
  const tableParts = h(
    "div.stack",
    {},
    h("div.orientation", {}, field("Layout", orientation), why),
    sheet.element,
    h("p.hint", {}, HELP),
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
    const { error, name, table } = answer;
    const message = error && [error.place, error.cause].filter(Boolean).join(": ");
    render(lead, facts(answer));
    const trouble = error ? "a fault" : answer.warnings.length > 0 && count(answer.warnings.length, "warning");
    render(pointer, POINTER, trouble && ` (${trouble})`);
    report("It cannot be solved as it is", error && { message });
    render(
      warnings,
      machinesNotice(options.machines(), answer.machines_in_file, useFilesMachines),
      warningsNotice(answer.warnings),
    );
    render(notes, constraintSentences(answer), reasons(answer));
    files.show("Download the instance", name || "instance", !error);
    content.hidden = false;
    tableParts.hidden = !table;
    if (!table) return;
    orientation.value = table.jobs_in ?? "";
    render(why, table.why && userText(forThePage(table.why)));
    const [, sheetName, cell] = error?.place?.match(/^(?:sheet '(.*)', )?cell ([A-Z]+\d+)$/) ?? [];
    sheet.show(table, (sheetName ?? null) === table.sheet ? cell : null, source.corrections.leastRows(table));
  }

  /** A reading in which the corrections have changed only what they should. */
  async function checkedReading(attempt) {
    const { corrections } = source;
    for (;;) {
      const answer = await request("v1/readings", { method: "POST", body: await formData(), signal: attempt });
      attempt.throwIfAborted();
      if (!corrections.restore({ sheets: answer.table ? [answer.table] : [], ...answer })) return answer;
    }
  }

  /** Wait until the corrections are fit to be sent. */
  async function settle() {
    if (!source.corrections.checked) await checkedReading(signal);
  }

  function read() {
    reading.abort();
    const attempt = AbortSignal.any([signal, (reading = new AbortController()).signal]);
    undo.hidden = !source.corrections.any;
    readAnyway.hidden = true;
    element.ariaBusy = "true";
    if (content.hidden) render(lead, "Reading…");
    load(async () => {
      try {
        await fetchSpec(attempt);
        show(await checkedReading(attempt));
      } catch (error) {
        if (attempt.aborted) return;
        render(lead, error.outage && WAITING);
        if (error.outage) throw error;
        report("The file could not be read", error);
      }
      element.ariaBusy = null;
    }, attempt);
  }

  return {
    element,
    pointer,
    settle,
    open(newSource) {
      source = newSource;
      reading.abort();
      report();
      sheet.rewind();
      render(pointer, POINTER);
      element.hidden = pointer.hidden = readAnyway.hidden = false;
      element.ariaBusy = null;
      content.hidden = undo.hidden = true;
      if (source.size <= MOST_BYTES_READ_UNASKED) read();
      else render(lead, "This file is large, so reading it takes a while. It can be solved without this step.");
    },
    refresh: () => source && readAnyway.hidden && read(),
  };
}
