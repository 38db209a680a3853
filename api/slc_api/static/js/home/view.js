// The first page: the form for a new run, beside the list of runs.

import { h } from "../ui/dom.js";
import { pageTitle } from "../ui/parts.js";
import { runList } from "./run-list.js";
import { submitForm } from "./submit-form.js";

/** With `earlierRunId`, the form starts from that run's instance and options. */
export function homeView(signal, earlierRunId) {
  document.title = "Runs · slc";
  const lead =
    "Give your jobs and the requirements that they must meet. slc chooses how long each job runs " +
    "and on which machine, so that everything finishes as early as possible.";
  return h(
    "div.home",
    {},
    h("div.intro", {}, pageTitle("Find the shortest schedule"), h("p", {}, lead)),
    submitForm(signal, earlierRunId),
    runList(signal),
  );
}
