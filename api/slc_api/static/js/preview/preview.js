// Shows how the service reads the chosen file, before anything is solved, and takes corrections.

import { downloadButtons } from "../run/downloads.js";
import { load } from "../service/poll.js";
import { request } from "../service/request.js";
import { fetchSpec } from "../service/spec.js";
import { h, render } from "../ui/dom.js";
import { count } from "../ui/format.js";
import { forThePage } from "../ui/messages.js";
import { bullets, button, card, notice, problemNotice, userText, warningsNotice } from "../ui/parts.js";
import { capitalised, sizeInWords } from "../ui/words.js";
import { Corrections } from "./corrections.js";
import { questions } from "./questions.js";
import { sheets } from "./sheets.js";

// A larger file takes the service a while, so it is read only on request.
const MOST_BYTES_READ_UNASKED = 10e6;
const FORMATS = { xlsx: "Excel", csv: "CSV", json: "JSON" };
const POINTER = "See how the file is read";
const WAITING = "The service did not answer. Your corrections are kept, and will be read once it is back.";

function facts({ sizes, time_unit, amount_unit }) {
  const parts = [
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
  return unsaid.length > 0 && [h("h3", {}, "Also guessed or left out"), bullets(unsaid.map(sentence).map(forThePage))];
}

function trouble({ error, questions, warnings }) {
  if (questions.length) return count(questions.length, "question");
  return error ? "a fault" : warnings.length > 0 && count(warnings.length, "warning");
}

/** A plan would be called optimal without these, so they stand before the other warnings. */
function leftOutNotice(parts) {
  return (
    parts.length > 0 && notice("warning", "Left out, though it may limit the plan", bullets(parts.map(capitalised)))
  );
}

/** Say which counts, where the form and the file both have a number of machines. */
function machinesNotice(typed, { machines_in_file: inFile, error }, useFiles) {
  if (!typed || !inFile || typed === inFile) return null;
  const title =
    error?.place === "machines"
      ? `The file names its ${count(inFile, "machine")}, so the ${typed} in the field Machines cannot count`
      : `The file has ${count(inFile, "machine")}, but the ${typed} in the field Machines counts`;
  return notice("warning", title, h("p", {}, button("button.small", `Use the file’s ${inFile}`, useFiles)));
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

  const [tables, asking] = [sheets(signal, correct), questions(correct)];
  const undo = button("button.small", "Undo corrections", () => {
    correct(() => (source.corrections = new Corrections()));
    element.focus();
  });
  function useFilesMachines() {
    options.emptyMachines();
    corrected();
    read();
    element.focus();
  }

  const readAnyway = button("button.small", "Show how it is read", read);
  const lead = h("p.lead", { role: "status" });
  const [problem, warnings, notes] = [h("div", { role: "alert" }), h("div.stack.optional"), h("div.notes.optional")];
  const report = (title, error) => render(problem, error && problemNotice(title, error));
  const files = downloadButtons(FORMATS, report, async (format) => {
    await settle();
    return ["v1/readings", { method: "POST", query: { format }, body: await formData() }];
  });
  const content = h("div.stack", {}, asking.element, warnings, tables.element, notes, files.element);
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
    render(lead, facts(answer));
    render(pointer, POINTER, trouble(answer) && ` (${trouble(answer)})`);
    report("It cannot be solved as it is", error && { message });
    render(
      warnings,
      machinesNotice(options.machines(), answer, useFilesMachines),
      leftOutNotice(answer.left_out),
      warningsNotice(answer.warnings),
    );
    render(notes, constraintSentences(answer), reasons(answer));
    files.show("Download the instance", name || "instance", !error);
    content.hidden = false;
    asking.show(answer.questions, source.corrections);
    tables.show(answer, source.corrections);
  }

  /** A reading in which the corrections have changed only what they should. */
  async function checkedReading(attempt) {
    const { corrections } = source;
    for (;;) {
      const answer = await request("v1/readings", { method: "POST", body: await formData(), signal: attempt });
      attempt.throwIfAborted();
      if (!corrections.restore(answer)) return answer;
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
      tables.rewind();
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
