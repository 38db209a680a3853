// Small forms for what has happened since a plan was made: the time, a machine down, a new order, and a pinned piece.

import { planOf } from "../run/plan.js";
import { keys } from "../service/spec.js";
import { h, render } from "../ui/dom.js";
import { count } from "../ui/format.js";
import { card, notice, userText } from "../ui/parts.js";
import { isObject, machineNames } from "./changes.js";
import { MISTYPED, choices, controlOf, momentInput, numberInput, textInput, titled } from "./inputs.js";
import { tie } from "./machine-ties.js";

const MOST_MACHINES_LISTED = 2000;
// Such keys belong to one order, and not to its product.
const KINDS_NOT_COPIED = ["Moment", "Predecessors", "Notes"];

const inUnit = (title, unit) => (unit ? `${title} (${unit})` : title);
const refusal = (field, message) => Object.assign(new Error(message), { input: controlOf(field) });
const jobInput = () => textInput(null, { list: "job-names" });

/** A field of a point in time, under its title. */
function momentField(title, id, clock, value = null, endsDay = false) {
  const input = momentInput(clock, value, { "aria-label": clock.dated && title }, endsDay);
  return [input, titled(inUnit(title, !clock.dated && clock.unit), input, id)];
}

/** What `field` holds. Throws if it is mistyped, or empty without being `optional`. */
function valueOf(field, optional = false) {
  const value = field.read();
  if (value !== MISTYPED && (optional || value !== null)) return value;
  const { type, labels } = controlOf(field);
  throw refusal(field, `“${labels[0].textContent}” needs a ${type === "text" ? "name" : type}.`);
}

/**
 * A form that `act` turns into edits. It gives a sentence on what it did, or throws a refusal. One that is filled in but
 * not yet sent must not be lost, so it joins the `form`'s `unsent`, which are called before solving.
 */
function eventForm(form, title, fields, action, act, hint) {
  const message = h("div", { role: "alert" });
  const inputs = () => [...element.querySelectorAll("input")];

  function send() {
    for (const input of inputs()) input.ariaInvalid = null;
    const done = act();
    for (const input of inputs()) input.value = "";
    form.refresh();
    render(message, h("p.hint", {}, userText(done)));
  }

  function onsubmit(event) {
    event.preventDefault();
    try {
      send();
    } catch (error) {
      if (!error.input) throw error;
      render(message, notice("error", userText(error.message)));
      error.input.ariaInvalid = "true";
      error.input.focus();
    }
  }

  const content = [
    h("h3", {}, title),
    h("div.fields", {}, fields, h("button.small", {}, action)),
    h("p.hint", {}, hint),
  ];
  const element = h("form.event", { novalidate: true, "aria-label": title, onsubmit }, content, message);
  form.unsent.push(() => inputs().some((input) => input.value || input.validity.badInput) && send());
  return element;
}

function machineChoice({ instance }) {
  const names = machineNames(instance, MOST_MACHINES_LISTED);
  if (!names) return textInput(null);
  const select = h("select.small", {}, choices(names));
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
  const [input, field] = momentField("It is now", "now", clock, running ? clock.local(present) : earliest);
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
  return {
    element: card("Now", null, h("div.fields", {}, field), begun),
    input: controlOf(input),
    read: () => valueOf(input),
  };
}

export function downForm(form) {
  const { edits } = form;
  const { clock } = edits;
  const machine = machineChoice(edits);
  const [from, fromField] = momentField("Down from", "down-from", clock);
  const [until, untilField] = momentField("Down until", "down-until", clock, null, true);

  function act() {
    const [name, start, end] = [valueOf(machine), valueOf(from), valueOf(until, true)];
    const [first, last] = [clock.timeOf(start), clock.timeOf(end, true)];
    if (end !== null && last <= first) throw refusal(until, "The stop must end after it begins.");
    const path = ["machines", name, end === null ? "until" : "breaks"];
    edits.set(path, end === null ? first : [...(edits.get(path) ?? []), [first, last]]);
    return `${name} is down from ${clock.text(first)} ${end === null ? "onwards" : `until ${clock.text(last)}`}.`;
  }

  const fields = [titled("Machine", machine, "down-machine"), fromField, untilField];
  return eventForm(
    form,
    "A machine is down",
    fields,
    "Add the stop",
    act,
    "Leave the end empty if it does not come back.",
  );
}

/** The entry of a job that is made like `model`, in this amount or time. */
function madeLike(edits, model, size) {
  const isCopied = ([key, value]) => value !== null && !KINDS_NOT_COPIED.includes(keys.jobs.get(key).kind);
  // A job that states no family is one of its own.
  const family = edits.instance.changeovers && { family: model };
  const entry = { ...family, ...Object.fromEntries(Object.entries(edits.entry("jobs", model)).filter(isCopied)) };
  if (size === null) return entry;
  if (!("time" in entry)) return { ...entry, min: size, max: size };
  // Times by machine also say which machines can do it.
  const able = isObject(entry.time) && Object.keys(entry.time).filter((machine) => entry.time[machine] !== null);
  return { ...entry, time: able ? Object.fromEntries(able.map((machine) => [machine, size])) : size };
}

export function newOrderForm(form) {
  const { edits } = form;
  const { clock, instance } = edits;
  const [name, model, size] = [textInput(null), jobInput(), numberInput(null, { placeholder: "the same" })];
  const [due, dueField] = momentField("Due", "order-due", clock, null, true);
  const sizeTitle = (timed) => (timed ? inUnit("Time", clock.unit) : inUnit("Amount", instance.amount_unit));
  const sizeField = titled(sizeTitle(false), size, "order-size");
  model.addEventListener("input", () =>
    render(sizeField.firstChild, sizeTitle(edits.entry("jobs", model.read()).time)),
  );

  function act() {
    const job = valueOf(name);
    if (edits.isTaken("jobs", job)) throw refusal(name, `The name “${job}” is taken.`);
    const [like, figure, dueAt] = [knownJob(edits, model), valueOf(size, true), valueOf(due, true)];
    edits.add("jobs", job, { ...madeLike(edits, like, figure), ...(dueAt !== null && { due: dueAt }) }, like);
    form.tables.jobs.reveal(job, dueAt !== null && "due");
    return `${job} is added to the jobs.`;
  }

  const fields = [titled("Name", name, "order-name"), titled("Made like", model, "order-model"), sizeField, dueField];
  const hint =
    "It gets the machines, rates, set-ups, family and weight of the job that it is made like, and is in no constraint.";
  return eventForm(form, "A new order", fields, "Add the order", act, hint);
}

export function pinForm(form) {
  const { edits } = form;
  const { clock, pieces } = planOf(form.result);
  const [job, machine] = [jobInput(), machineChoice(edits)];
  let [start, startField] = momentField("Starts", "pin-start", clock);
  job.addEventListener("input", () => {
    const piece = pieces.findLast((each) => each.job === job.read());
    if (!piece) return;
    const before = startField;
    [start, startField] = momentField("Starts", "pin-start", clock, piece.start);
    before.replaceWith(startField);
    machine.value = piece.machine_name;
  });

  function act() {
    const [name, where, at] = [knownJob(edits, job), valueOf(machine), valueOf(start)];
    tie(edits, name, where);
    edits.set(["jobs", name, "at"], at);
    return `${name} is pinned to ${where}, ${clock.text(clock.timeOf(at))}.`;
  }

  const fields = [titled("Job", job, "pin-job"), titled("On machine", machine, "pin-machine"), startField];
  return eventForm(form, "Pin a piece", fields, "Pin it", act, "Naming a job fills in where and when it is planned.");
}
