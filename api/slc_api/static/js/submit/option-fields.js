// The options of a run, made from the API's spec, so that a new option needs no change here.

import { load } from "../service/poll.js";
import { fetchSpec } from "../service/spec.js";
import { h, render } from "../ui/dom.js";
import { optionControl } from "./option-control.js";

const IN_SIGHT = ["machines", "time_limit", "label"];
// Other parts of the page set these.
const WITHOUT_FIELD = ["filename", "jobs_in", "roles", "begins", "date_order", "changes", "start", "now"];
const ONLY_FOR_ALGORITHMS = { epsilon: ["ptas"], exhaustive: ["ptas", "enumeration"] };

async function optionParameters(signal) {
  const { parameters } = (await fetchSpec(signal)).paths["/v1/runs"].post;
  return parameters.filter((parameter) => parameter.in === "query" && !WITHOUT_FIELD.includes(parameter.name));
}

/** `problemId` names the element that explains a field at fault. `failed` hears if the spec cannot be read. */
export function optionFields(signal, problemId, failed) {
  let controls = {};
  let machinesTyped = false;
  const { promise: ready, resolve } = Promise.withResolvers();
  const folded = h("details", {}, h("summary", {}, "More options"));
  const element = h("div.stack");

  function showWhatApplies() {
    for (const [name, algorithms] of Object.entries(ONLY_FOR_ALGORITHMS)) {
      controls[name].element.hidden = !algorithms.includes(controls.algorithm.get());
    }
  }

  async function build() {
    controls = Object.fromEntries((await optionParameters(signal)).map((each) => [each.name, optionControl(each)]));
    const [machines, timeLimit, label] = IN_SIGHT.map((name) => controls[name].element);
    const others = Object.keys(controls).filter((name) => !IN_SIGHT.includes(name));
    folded.append(
      h(
        "div.stack",
        {},
        others.map((name) => controls[name].element),
      ),
    );
    render(element, h("div.pair", {}, machines, timeLimit), label, folded);
    controls.algorithm.input.addEventListener("change", showWhatApplies);
    controls.machines.input.addEventListener("input", ({ target }) => (machinesTyped = target.value !== ""));
    showWhatApplies();
    resolve();
  }

  load(build, signal, failed);
  return {
    element,

    /** The options as the service names them, null if empty. Throws, with a `place`, if one is mistyped. */
    async read() {
      await ready;
      const shown = Object.entries(controls).filter(([, control]) => !control.element.hidden);
      const [place, mistyped] = shown.find(([, control]) => !control.input.validity.valid) ?? [];
      if (mistyped) throw Object.assign(new Error(mistyped.requirement), { place });
      return Object.fromEntries(shown.map(([name, { get }]) => [name, get()]));
    },

    /** Fill in the options that are given, and hide the fields of those named in `hidden`. */
    async write(options, hidden = []) {
      await ready;
      for (const [name, control] of Object.entries(controls)) if (name in options) control.set(options[name]);
      for (const name of hidden) if (name in controls) controls[name].element.hidden = true;
      folded.open = controls.algorithm.get() !== "auto";
      showWhatApplies();
    },

    /** The number of machines in the form, or null if there is no valid one. */
    machines: () => (controls.machines?.input.validity.valid ? controls.machines.get() : null),

    /** What the valid fields hold, of the machines only if the user typed them. */
    typed() {
      const kept = Object.entries(controls).filter(
        ([name, { input }]) => input.validity.valid && (name !== "machines" || machinesTyped),
      );
      return Object.fromEntries(kept.map(([name, { get }]) => [name, get()]));
    },

    /** Fill in what `typed` gave. */
    retype(options) {
      machinesTyped = "machines" in options;
      return this.write(options);
    },

    emptyMachines() {
      machinesTyped = false;
      controls.machines.set(null);
    },

    /** One file's machines must not carry over to the next, but what the user typed stays. */
    async suggestMachines(machines) {
      await ready;
      if (!machinesTyped) controls.machines.set(machines);
    },

    /** Mark and focus the field that `place` names, if any, and unmark the others. */
    markInvalid(place) {
      for (const [name, { input }] of Object.entries(controls)) {
        input.setAttribute("aria-invalid", String(name === place));
        if (name !== place) continue;
        input.setAttribute("aria-errormessage", problemId);
        folded.open ||= folded.contains(input);
        input.focus();
      }
    },
  };
}
