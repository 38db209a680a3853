// Changes a run's limits, machines, jobs or options, and solves it again from its schedule. A replan also says what
// time it is, so that the past is kept.

import { load } from "../service/poll.js";
import { request } from "../service/request.js";
import { fetchSpec } from "../service/spec.js";
import { runForm } from "../submit/run-form.js";
import { h, render } from "../ui/dom.js";
import { button, card, folded, pageTitle, problemNotice, userText } from "../ui/parts.js";
import { objectiveOf, objectiveValue, runName } from "../ui/words.js";
import { constraintsCard, instanceCard, jobsCard, machinesCard } from "./cards.js";
import { READING_OPTIONS, fetchInstance, isObject, namesIn, solvedBy, whatIf } from "./changes.js";
import { Edits } from "./edits.js";
import { downForm, newOrderForm, nowCard, pinForm } from "./events.js";
import { inputOf, located } from "./faults.js";
import { jobNames } from "./inputs.js";

function aboutRun(run, replanning) {
  const link = h("a", { href: `#/runs/${run.id}` }, userText(runName(run)));
  if (replanning)
    return ["Say what has happened since ", link, " was planned. As little as possible moves, and that run is kept."];
  const reached = `, which has a ${objectiveOf(run)} of ${objectiveValue(run)}. The search starts from its schedule, and that run is kept.`;
  return ["Change the limits or the machines of ", link, run.value === null ? "." : reached];
}

function cards(form, now) {
  const machines = isObject(form.edits.instance.machines) && machinesCard(form);
  if (!now) {
    const adding = h("details", {}, h("summary", {}, "Add a job"), newOrderForm(form));
    return [constraintsCard(form), machines, jobsCard(form, false, adding), instanceCard(form)];
  }
  const events = card("What has happened", null, downForm(form), newOrderForm(form), pinForm(form));
  return [now.element, events, jobsCard(form, true), machines, constraintsCard(form), instanceCard(form)];
}

export function whatIfView(id, signal, replanning) {
  const title = replanning ? "Replan from now" : "Change and solve again";
  document.title = `${title} · slc`;
  let run, file, instance, result, form, now;
  const sending = runForm(signal, requestFor, showFault);
  const solve = sending.element.querySelector(".primary");
  const [lead, list] = [h("p", {}, "Loading…"), h("div.notes", { "aria-live": "polite" })];
  const undoAll = button("button.small", "Undo all", () => {
    reset();
    solve.focus();
  });
  const newRun = card("New run", undoAll, list, sending.element);
  const fields = h("div.stack", {
    // Enter in a limit's field solves, as it does in the form's own fields.
    onkeydown: ({ key, target }) =>
      key === "Enter" && target.matches(".limit") && !target.form && sending.element.requestSubmit(),
  });
  newRun.hidden = true;
  newRun.classList.add("sticky");

  function requestFor(options) {
    const { edits } = form;
    for (const send of form.unsent) send();
    if (now) {
      options.now = now.read();
      options.label ??= `Replan from ${edits.clock.text(edits.clock.timeOf(options.now))}`;
    }
    return { json: whatIf(run, edits.changes(), options, file) };
  }

  /** Mark the field at fault, and give the error in the form's words. */
  function showFault(refusal) {
    const error = located(refusal, form.edits);
    if (error.path?.length > 1) form.tables[error.path[0]]?.reveal(...error.path.slice(1));
    const input = error.path ? inputOf(fields, error.path) : error.ofNow ? now?.input : error.input;
    input?.setAttribute("aria-errormessage", "submit-problem");
    input?.setAttribute("aria-invalid", "true");
    input?.focus();
    return error;
  }

  function editList(some) {
    const line = (edit) => {
      const words = form.edits.inWords(edit);
      const undo = () => {
        form.undo(edit[0]);
        solve.focus();
      };
      return h("li", {}, userText(words), button("button.link.remove", null, undo, { "aria-label": `Undo: ${words}` }));
    };
    return h("ul", {}, some.map(line));
  }

  function showEdits() {
    const edits = form.edits.inForce();
    sending.changed();
    for (const input of fields.querySelectorAll("[aria-errormessage]")) input.ariaInvalid = null;
    undoAll.hidden = edits.length === 0;
    render(list, edits.length ? folded(edits, editList) : h("p.hint", {}, "Nothing has been changed yet."));
  }

  function reset() {
    const edits = new Edits(instance, showEdits);
    const refresh = () => Object.values(form.tables).forEach((table) => table.show());
    const undo = (path) => {
      edits.undo(path);
      refresh();
    };
    form = { edits, file, result, earlier: run.options.changes ?? {}, tables: {}, unsent: [], refresh, undo };
    if (replanning) now ??= nowCard(result, showEdits);
    fields.replaceChildren(...cards(form, now).filter(Boolean), jobNames(namesIn(instance, "jobs")));
    showEdits();
  }

  async function fetchAll() {
    run = await request(`v1/runs/${id}`, { signal });
    const replies = [fetchInstance(run.instance_id, signal), request(`v1/runs/${id}/result`, { signal })];
    [file, result] = await Promise.all([...replies, fetchSpec(signal)]);
    // The objective that the file leaves unsaid depends on its due dates.
    instance = { ...solvedBy(run, file), objective: objectiveOf(result) };
    const hidden = [...READING_OPTIONS, ...(isObject(instance.machines) ? ["machines"] : [])];
    await sending.options.write({ ...run.options, machines: run.size.machines, label: null }, hidden);
    render(lead, aboutRun(run, replanning));
    newRun.hidden = false;
    reset();
  }

  load(fetchAll, signal, (error) => lead.replaceWith(problemNotice("The earlier run cannot be read", error)));
  const back = h("a.back", { href: `#/runs/${id}` }, "Back to the run");
  return h("div.two-columns.what-if", {}, h("div.intro", {}, back, pageTitle(title), lead), fields, newRun);
}
