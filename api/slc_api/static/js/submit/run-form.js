// A form that starts a run: its options, its Solve button and what went wrong.

import { rewindRunList } from "../home/run-list.js";
import { request } from "../service/request.js";
import { h, isAvailable, render, setAvailable } from "../ui/dom.js";
import { problemNotice } from "../ui/parts.js";
import { optionFields } from "./option-fields.js";

export function randomToken() {
  // crypto.randomUUID exists only on HTTPS and localhost.
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}

/** Post a run and open its page. The same `token` never starts a second run, even after a lost reply. */
export async function startRun(content, token, signal) {
  const run = await request("v1/runs", { method: "POST", headers: { "Idempotency-Key": token }, ...content });
  rewindRunList();
  if (!signal.aborted) location.hash = `#/runs/${run.id}`;
}

/** `requestFor(options)` gives the `body` or the `json` to post. `reworded(error)` gives the error to show. */
export function runForm(signal, requestFor, reworded = (error) => error) {
  let token = randomToken();
  const message = h("div", { id: "submit-problem", role: "alert" });
  const button = h("button.primary", {}, "Solve");
  const options = optionFields(signal, message.id, (error) => showProblem("The options cannot be read", error));

  function clearProblem() {
    render(message);
    options.markInvalid(null);
  }

  function showProblem(title, error) {
    render(message, problemNotice(title, error));
    options.markInvalid(error.place);
    message.scrollIntoView({ block: "nearest" });
  }

  async function onsubmit(event) {
    event.preventDefault();
    if (!isAvailable(button)) return;
    clearProblem();
    setAvailable(button, false);
    render(button, "Sending…");
    try {
      await startRun(await requestFor(await options.read()), token, signal);
    } catch (error) {
      showProblem(error.outage ? "The run could not be sent" : "The run was not started", reworded(error));
    }
    setAvailable(button, true);
    render(button, "Solve");
  }

  const oninput = () => (token = randomToken());
  return {
    element: h("form.stack", { novalidate: true, onsubmit, oninput }, options.element, message, button),
    options,
    showProblem,
    /** Say that something outside the form has made this another run. */
    changed() {
      oninput();
      clearProblem();
    },
  };
}
