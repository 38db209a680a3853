// Sends the chosen instance and options, and opens the new run.

import { load } from "../service/poll.js";
import { request } from "../service/request.js";
import { h, isAvailable, render, setAvailable } from "../ui/dom.js";
import { card, problemNotice } from "../ui/parts.js";
import { optionFields } from "./option-fields.js";
import { rewindRunList } from "./run-list.js";
import { sourcePicker } from "./source-picker.js";
import { earlierRunSource } from "./sources.js";

function randomToken() {
  // crypto.randomUUID exists only on HTTPS and localhost.
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}

export function submitForm(signal, earlierRunId) {
  const message = h("div", { id: "submit-problem", role: "alert" });
  const button = h("button.primary", {}, "Solve");
  const options = optionFields(signal, message.id);
  // Sending the same form again after a lost reply must not start a second run.
  let idempotencyKey = randomToken();

  const picker = sourcePicker(signal, {
    chosen(source) {
      idempotencyKey = randomToken();
      options.suggestMachines(source.machines);
      clearProblem();
    },
    failed: (error) => showProblem("That did not work", error),
  });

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
      const { headers, ...content } = await picker.source().requestFor(options.read());
      const run = await request("v1/runs", {
        method: "POST",
        headers: { ...headers, "Idempotency-Key": idempotencyKey },
        ...content,
      });
      rewindRunList();
      if (!signal.aborted) location.hash = `#/runs/${run.id}`;
    } catch (error) {
      showProblem(error.outage ? "The run could not be sent" : "The run was not started", error);
    }
    setAvailable(button, true);
    render(button, "Solve");
  }

  async function startFromEarlierRun() {
    const run = await request(`v1/runs/${earlierRunId}`, { signal });
    picker.choose(earlierRunSource(run));
    options.write(run.options);
  }

  if (earlierRunId) load(startFromEarlierRun, signal, (error) => showProblem("The earlier run cannot be read", error));
  const oninput = () => (idempotencyKey = randomToken());
  const form = h(
    "form.stack",
    { novalidate: true, onsubmit, oninput },
    picker.element,
    options.element,
    message,
    button,
  );
  return card("New run", null, form);
}
