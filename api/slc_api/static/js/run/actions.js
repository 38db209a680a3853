// Cancel, resume, delete, and solving the same data again.

import { request } from "../service/request.js";
import { h, isAvailable, setAvailable } from "../ui/dom.js";
import { durationField } from "../ui/duration-field.js";
import { isActive } from "../ui/words.js";

/** A modal question. The safe answer comes first, so that it has the focus unless there is a field. */
function question(title, content, [refusal, confirmation], confirmed) {
  const dialog = h("dialog", { "aria-label": title });
  const dismiss = h("button", { type: "button", onclick: () => dialog.close() }, refusal);
  const onsubmit = (event) => {
    event.preventDefault();
    dialog.close();
    confirmed();
  };
  dialog.append(
    h("form.stack", { onsubmit }, h("h2", {}, title), content, h("div.buttons", {}, dismiss, confirmation)),
  );
  return dialog;
}

/** `changed` is called after each action. `report(title, error)` shows a failure, and `report()` clears it. */
export function runActions(path, signal, { changed, report }) {
  const button = (tag, label, action) =>
    h(tag, { type: "button", onclick: (event) => isAvailable(event.currentTarget) && action() }, label);

  async function perform(trigger, failureTitle, action) {
    setAvailable(trigger, false);
    report();
    await action().catch((error) => report(failureTitle, error));
    setAvailable(trigger, true);
    changed();
  }

  const cancelRun = () => request(`${path}/cancel`, { method: "POST" });
  const resumeRun = () => request(`${path}/resume`, { method: "POST", query: { time_limit: extraTime.get() } });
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
  const deleteDialog = question(
    "Delete this run?",
    h("p", {}, "Its schedule and history go with it. This cannot be undone."),
    ["Keep it", h("button.primary.danger", {}, "Delete")],
    () => perform(remove, "The run was not deleted", deleteRun),
  );

  const cancel = button("button", "Cancel run", () => perform(cancel, "The run was not cancelled", cancelRun));
  const resume = button("button.primary", "Resume", () => resumeDialog.showModal());
  const again = h("a.button", {}, "Solve again");
  const remove = button("button.danger", "Delete", () => deleteDialog.showModal());
  const element = h("div.buttons", { hidden: true }, cancel, resume, again, remove, resumeDialog, deleteDialog);

  return {
    element,
    show(run) {
      const focused = document.activeElement;
      element.hidden = false;
      again.href = `#/again/${run.id}`;
      cancel.hidden = !isActive(run);
      resume.hidden = !run.resumable;
      // The keyboard keeps the focus when the button under it goes.
      if (element.contains(focused) && focused.hidden) [cancel, resume, again].find((each) => !each.hidden).focus();
    },
  };
}
