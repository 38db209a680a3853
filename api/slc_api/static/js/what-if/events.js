// Small forms for what has happened since a plan was made: the time, a machine down, a new order, and a pinned piece.

import { planOf } from "../run/plan.js";
import { keys } from "../service/spec.js";
import { h, render } from "../ui/dom.js";
import { count } from "../ui/format.js";
import { card, field, notice } from "../ui/parts.js";
import { machineNames } from "./changes.js";
import { MISTYPED, choices, momentInput, numberInput, textInput } from "./inputs.js";

const MOST_MACHINES_LISTED = 2000;
// Such keys belong to one order, and not to its product.
const KINDS_NOT_COPIED = ["Moment", "Predecessors", "Notes"];

const inUnit = (title, unit) => (unit ? `${title} (${unit})` : title);
const ofTime = (title, { dated, unit }) => inUnit(title, dated ? null : unit);
const refusal = (input, message) => Object.assign(new Error(message), { input });

/** What `input` holds. Throws if it is mistyped, or empty without being `optional`. */
function valueOf(input, optional = false) {
  const value = input.read();
  if (value !== MISTYPED && (optional || value !== null)) return value;
  const wanted = { "datetime-local": "a whole date and time", number: "a number" }[input.type] ?? "a name";
  throw refusal(input, `${input.labels[0].textContent} needs ${wanted}.`);
}

/** A form that `act` turns into edits. It may throw a refusal. */
function eventForm(form, title, fields, action, act, hint) {
  const message = h("div", { role: "alert" });
  function onsubmit(event) {
    event.preventDefault();
    for (const input of element.querySelectorAll("[aria-invalid]")) input.ariaInvalid = null;
    try {
      const done = act();
      form.refresh();
      render(message, h("p.hint", {}, done));
    } catch (error) {
      if (!error.input) throw error;
      render(message, notice("error", error.message));
      error.input.ariaInvalid = "true";
      error.input.focus();
    }
  }
  const line = h("div.fields", {}, fields, h("button.small", {}, action));
  const content = [h("h3", {}, title), line, h("p.hint", {}, hint), message];
  const element = h("form.event", { novalidate: true, "aria-label": title, onsubmit }, content);
  return element;
}

function machineChoice(id, { instance }) {
  const names = machineNames(instance, MOST_MACHINES_LISTED);
  if (!names) return textInput(null, { id });
  const select = h("select.small", { id }, choices(names));
  return Object.assign(select, { read: () => select.value });
}

function knownJob(edits, input) {
  const job = valueOf(input);
  if (!edits.names("jobs").includes(job)) throw refusal(input, `There is no job “${job}”.`);
  return job;
}

/** `read()` gives the option `now`. The field begins with the present, if the plan is running. */
export function nowCard(result, changed) {
  const { clock, pieces } = planOf(result);
  const [earliest, present] = [result.now ?? 0, clock.dated ? clock.timeAtInstant(Date.now()) : NaN];
  const running = earliest < present && present < result.makespan;
  const input = momentInput(clock, running ? clock.local(present) : earliest, { id: "now" });
  const begun = h("p.hint", { role: "status" });

  function showBegun() {
    const now = [null, MISTYPED].includes(input.read()) ? null : clock.timeOf(input.read());
    const started = count(pieces.filter(({ start }) => start < now).length, "piece");
    render(
      begun,
      now !== null && `By then, ${started} had begun. What has begun stays, and nothing else starts earlier.`,
    );
  }

  input.addEventListener("input", () => {
    showBegun();
    changed();
  });
  showBegun();
  const element = card("Now", null, h("div.fields", {}, field(ofTime("It is now", clock), input)), begun);
  return { element, input, read: () => valueOf(input) };
}

export function downForm(form) {
  const { edits } = form;
  const { clock } = edits;
  const machine = machineChoice("down-machine", edits);
  const [from, until] = ["from", "until"].map((end) => momentInput(clock, null, { id: `down-${end}` }));

  function act() {
    const [name, start, end] = [valueOf(machine), valueOf(from), valueOf(until, true)];
    if (end !== null && clock.timeOf(end) <= clock.timeOf(start)) throw refusal(until, "It must end after it begins.");
    const path = ["machines", name, end === null ? "until" : "breaks"];
    edits.set(path, end === null ? start : [...(edits.get(path) ?? []), [start, end]]);
    const text = (time) => clock.text(clock.timeOf(time));
    return `${name} is down from ${text(start)} ${end === null ? "on" : `until ${text(end)}`}.`;
  }

  const fields = [field("Machine", machine), field(ofTime("From", clock), from), field(ofTime("Until", clock), until)];
  return eventForm(
    form,
    "A machine is down",
    fields,
    "Add the stop",
    act,
    "Leave the end empty if it does not come back.",
  );
}

export function newOrderForm(form) {
  const { edits } = form;
  const { clock, instance } = edits;
  const [name, model] = [
    textInput(null, { id: "order-name" }),
    textInput(null, { id: "order-model", list: "job-names" }),
  ];
  const [size, due] = [
    numberInput(null, { id: "order-size", placeholder: "the same" }),
    momentInput(clock, null, { id: "order-due" }),
  ];
  const sizeField = field(inUnit("Amount", instance.amount_unit), size);
  const isTimed = (job) => (edits.entry("jobs", job).time ?? null) !== null;
  model.addEventListener("input", () => {
    const timed = isTimed(model.read());
    render(sizeField.firstChild, timed ? inUnit("Time", clock.unit) : inUnit("Amount", instance.amount_unit));
  });

  function act() {
    const job = valueOf(name);
    if (edits.isTaken("jobs", job)) throw refusal(name, `The name “${job}” is taken.`);
    const [like, figure, dueAt] = [knownJob(edits, model), valueOf(size, true), valueOf(due, true)];
    const stated = Object.entries(edits.entry("jobs", like)).filter(
      ([key, value]) => value !== null && !KINDS_NOT_COPIED.includes(keys.jobs.get(key).kind),
    );
    const entry = { ...(instance.changeovers && { family: like }), ...Object.fromEntries(stated) };
    if (figure !== null && isTimed(like)) {
      // Times by machine also say which machines can do it.
      entry.time =
        typeof entry.time === "number"
          ? figure
          : Object.fromEntries(Object.keys(entry.time).map((machine) => [machine, figure]));
    } else if (figure !== null) entry.min = entry.max = figure;
    edits.add("jobs", job, { ...entry, ...(dueAt !== null && { due: dueAt }) }, like);
    form.tables.jobs.reveal(job, dueAt !== null && "due");
    name.value = "";
    return `${job} is added to the jobs.`;
  }

  const fields = [field("Name", name), field("Made like", model), sizeField, field(ofTime("Due", clock), due)];
  const hint =
    "It gets the machines, rates, set-ups, family and weight of the job that it is made like, and is in no constraint.";
  return eventForm(form, "A new order", fields, "Add the order", act, hint);
}

export function pinForm(form) {
  const { edits } = form;
  const { clock, pieces } = planOf(form.result);
  const job = textInput(null, { id: "pin-job", list: "job-names" });
  const machine = machineChoice("pin-machine", edits);
  let start = momentInput(clock, null, { id: "pin-start" });
  job.addEventListener("input", () => {
    const piece = pieces.findLast((each) => each.job === job.read());
    if (!piece) return;
    machine.value = piece.machine_name;
    start.replaceWith((start = momentInput(clock, piece.start, { id: start.id })));
  });

  function act() {
    const [name, on, at] = [knownJob(edits, job), valueOf(machine), valueOf(start)];
    edits.set(["jobs", name, "on"], [on]);
    edits.set(["jobs", name, "at"], at);
    return `${name} starts on ${on} at ${clock.text(clock.timeOf(at))}.`;
  }

  const fields = [field("Job", job), field("On", machine), field(ofTime("Starts", clock), start)];
  return eventForm(form, "Pin a piece", fields, "Pin it", act, "Naming a job fills in where and when it is planned.");
}
