// What can be done with a run: cancel, resume, change, replan, compare, print, rename and delete.

import { machineRangeDialog } from "../compare/machine-range.js";
import { request } from "../service/request.js";
import { h, render, setAvailable } from "../ui/dom.js";
import { durationField } from "../ui/duration-field.js";
import { button, field, question } from "../ui/parts.js";
import { isActive } from "../ui/words.js";
import { hasNamedMachines } from "../what-if/changes.js";
import { printLabel } from "./printout.js";

/** `changed` is called after each action. `report(title, error)` shows a failure, and `report()` clears it. */
export function runActions(path, signal, { changed, report }) {
  let run;

  async function perform(trigger, failureTitle, action) {
    setAvailable(trigger, false);
    report();
    await action().catch((error) => report(failureTitle, error));
    setAvailable(trigger, true);
    changed();
  }

  const cancelRun = () => request(`${path}/cancel`, { method: "POST" });
  const resumeRun = () => request(`${path}/resume`, { method: "POST", query: { time_limit: extraTime.get() } });
  const renameRun = () => request(path, { method: "PATCH", json: { label: label.value.trim() || null } });
  async function deleteRun() {
    await request(path, { method: "DELETE" });
    if (!signal.aborted) location.replace("#/");
  }

  const extraTime = durationField("extra-time", "Search for up to another");
  const resumeDialog = question(
    "Resume this run",
    [h("p", {}, "The search goes on from where it stopped, and keeps its best schedule."), extraTime.element],
    ["Not now", h("button.primary", {}, "Resume")],
    () => perform(resume, "The run was not resumed", resumeRun),
  );
  const label = h("input", { id: "new-label", maxlength: 256, autocomplete: "off" });
  const renameDialog = question(
    "Name this run",
    field("Label", label, { hint: "The list of runs shows it, and can be searched for it." }),
    ["Not now", h("button.primary", {}, "Save")],
    () => perform(rename, "The run was not renamed", renameRun),
  );
  const deleteDialog = question(
    "Delete this run?",
    h("p", {}, "Its schedule and history go with it. This cannot be undone."),
    ["Keep it", h("button.primary.danger", {}, "Delete")],
    () => perform(remove, "The run was not deleted", deleteRun),
  );
  const range = machineRangeDialog(signal, (start) => perform(compare, "The comparison was not started", start));

  const cancel = button("button", "Cancel run", () => perform(cancel, "The run was not cancelled", cancelRun));
  const resume = button("button.primary", "Resume", () => resumeDialog.showModal());
  const again = h("a.button", {}, "Change and solve again");
  const replan = h("a.button", { hidden: true }, "Replan from now");
  const compare = button("button", "Compare machines", () => range.open(run), { hidden: true });
  const printPlan = button("button", "Print", () => print(), { hidden: true });
  const rename = button("button", "Rename", () => {
    label.value = run.label ?? "";
    renameDialog.showModal();
    label.select();
  });
  const remove = button("button.danger", "Delete", () => deleteDialog.showModal());
  const dialogs = [resumeDialog, range.element, renameDialog, deleteDialog];
  const element = h(
    "div.buttons",
    { hidden: true },
    cancel,
    resume,
    replan,
    again,
    compare,
    printPlan,
    rename,
    remove,
    dialogs,
  );

  return {
    element,
    show(latest) {
      run = latest;
      const focused = document.activeElement;
      element.hidden = false;
      replan.href = `#/replan/${run.id}`;
      again.href = `#/again/${run.id}`;
      cancel.hidden = !isActive(run);
      resume.hidden = !run.resumable;
      // The keyboard keeps the focus when the button under it goes.
      if (element.contains(focused) && focused.hidden) [cancel, resume, again].find((each) => !each.hidden).focus();
    },
    showResult(result) {
      compare.hidden = hasNamedMachines(result);
      printPlan.hidden = replan.hidden = result.makespan === null;
      render(printPlan, printLabel(result));
    },
  };
}
