// The first page: the form for a new run, how its file is read, and the list of runs.

import { preview } from "../preview/preview.js";
import { runForm } from "../submit/run-form.js";
import { h } from "../ui/dom.js";
import { card, pageTitle } from "../ui/parts.js";
import { runList } from "./run-list.js";
import { sourcePicker } from "./source-picker.js";

const LEAD =
  "Give your jobs and the requirements that they must meet. slc chooses how much of each job to do, " +
  "on which machine and when, so that orders are on time and everything finishes as early as possible.";

// What the form held when the user left it, for when they come back.
let left = null;

export function homeView(signal) {
  document.title = "Runs · slc";
  const form = runForm(signal, async (options) => {
    const source = picker.source();
    await reading.settle();
    return { body: await source.formData(options) };
  });
  const failed = (error) => form.showProblem("That did not work", error);
  const reading = preview(signal, { options: form.options, corrected: form.changed });
  const picker = sourcePicker(signal, {
    failed,
    async chosen(source) {
      form.changed();
      await form.options.suggestMachines(source.neededMachines);
      reading.open(source);
    },
  });
  if (left?.source) {
    form.options.retype(left.options);
    picker.choose(left.source);
  }
  signal.addEventListener("abort", () => (left = { source: picker.chosen(), options: form.options.typed() }));
  form.element.addEventListener("change", ({ target }) => target.id === "option-machines" && reading.refresh());
  return h(
    "div.two-columns",
    {},
    h("div.intro", {}, pageTitle("Find the shortest schedule"), h("p", {}, LEAD)),
    card("New run", null, picker.element, reading.pointer, form.element),
    h("div.stack", {}, reading.element, runList(signal)),
  );
}
