// Changes a run's limits, machines or options, and solves it again from its schedule.

import { load } from "../service/poll.js";
import { request } from "../service/request.js";
import { fetchSpec } from "../service/spec.js";
import { runForm } from "../submit/run-form.js";
import { h, render } from "../ui/dom.js";
import { bullets, button, card, pageTitle, problemNotice, userText } from "../ui/parts.js";
import { objectiveValue, runName } from "../ui/words.js";
import { whatIfCards } from "./cards.js";
import { fetchInstance, merged, shortened, whatIf } from "./changes.js";
import { Edits } from "./edits.js";

function aboutRun(run) {
  const reached = `, which has a ${run.objective} of ${objectiveValue(run)}. The search starts from its schedule, and that run is kept.`;
  return [
    "Change the limits or the machines of ",
    h("a", { href: `#/runs/${run.id}` }, userText(runName(run))),
    run.value === null ? "." : reached,
  ];
}

export function whatIfView(id, signal) {
  document.title = "Change and solve again · slc";
  let run, instance, result, edits;
  const form = runForm(signal, (options) => ({ json: whatIf(run, edits.changes(), options) }));
  const [lead, list] = [h("p", {}, "Loading…"), h("div.notes", { "aria-live": "polite" })];
  const undo = button("button.small", "Undo all", () => {
    reset();
    form.element.querySelector(".primary").focus();
  });
  const newRun = card("New run", undo, list, form.element);
  const limits = h("div.stack", {
    // Enter in a limit's field solves, as it does in the form's own fields.
    onkeydown: ({ key, target }) => key === "Enter" && target.matches(".limit") && form.element.requestSubmit(),
  });
  newRun.hidden = true;
  newRun.classList.add("sticky");

  function showEdits() {
    const lines = edits.inWords();
    form.changed();
    undo.hidden = lines.length === 0;
    render(list, lines.length ? bullets(shortened(lines)) : h("p.hint", {}, "Nothing has been changed yet."));
  }

  function reset() {
    edits = new Edits(instance, showEdits);
    limits.replaceChildren(...whatIfCards(edits, run.options.changes ?? {}, result));
    showEdits();
  }

  async function fetchAll() {
    run = await request(`v1/runs/${id}`, { signal });
    const replies = [fetchInstance(run.instance_id, signal), request(`v1/runs/${id}/result`, { signal })];
    [instance, result] = await Promise.all([...replies, fetchSpec(signal)]);
    instance = merged(instance, run.options.changes ?? {});
    const named = typeof instance.machines !== "number";
    if (!named) instance.machines = run.size.machines;
    await form.options.write({ ...run.options, machines: run.size.machines, label: null }, named ? ["machines"] : []);
    render(lead, aboutRun(run));
    newRun.hidden = false;
    reset();
  }

  load(fetchAll, signal, (error) => lead.replaceWith(problemNotice("The earlier run cannot be read", error)));
  const back = h("a.back", { href: `#/runs/${id}` }, "Back to the run");
  return h(
    "div.two-columns.what-if",
    {},
    h("div.intro", {}, back, pageTitle("Change and solve again"), lead),
    limits,
    newRun,
  );
}
