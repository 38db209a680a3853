// The options of a run: machines and time limit in sight, the rest folded away.

import { load } from "../service/poll.js";
import { request } from "../service/request.js";
import { h } from "../ui/dom.js";
import { durationField } from "../ui/duration-field.js";
import { field } from "../ui/parts.js";

const WANTED = {
  machines: "Machines must be a whole number of at least 1.",
  time_limit: "The time limit must be a positive number.",
  gap: "The accepted gap must be a percentage from 0 to below 100.",
  epsilon: "Epsilon must be a number between 0 and 1.",
  seed: "The seed must be a whole number of at least 0.",
};

const numberInput = (id, attributes) => h("input", { id, type: "number", min: 0, step: "any", ...attributes });
const typed = (input) => (input.value === "" ? null : input.valueAsNumber);
// Multiplying by 100 or 0.01 leaves noise in the last digit.
const scaled = (value, factor) => (value === null ? null : Number((value * factor).toPrecision(12)));

/** The service's own list, so that a new algorithm needs no change here. */
async function algorithmNames(signal) {
  const spec = await request("openapi.json", { signal });
  return spec.paths["/v1/runs"].post.parameters.find(({ name }) => name === "algorithm").schema.enum;
}

/** `problemId` names the element that explains a field at fault. */
export function optionFields(signal, problemId) {
  const timeLimit = durationField("time-limit", "Time limit");
  const inputs = {
    machines: numberInput("machines", { min: 1, step: 1, placeholder: "As in the file" }),
    time_limit: timeLimit.input,
    algorithm: h("select", { id: "algorithm", onchange: showWhatApplies }, h("option", {}, "auto")),
    gap: numberInput("gap", { max: 99.999, value: 0.01 }),
    epsilon: numberInput("epsilon", { max: 1, value: 0.1 }),
    exhaustive: h("input", { type: "checkbox" }),
    seed: numberInput("seed", { step: 1, value: 0 }),
  };
  let machinesTyped = false;
  inputs.machines.addEventListener("input", () => (machinesTyped = inputs.machines.value !== ""));

  const epsilon = field("Epsilon", inputs.epsilon, { hint: "The makespan is at most 1 + epsilon times the best." });
  const exhaustive = h("label.check", {}, inputs.exhaustive, "Exhaustive: visit every case, however slow");
  const folded = h(
    "details",
    {},
    h("summary", {}, "More options"),
    h(
      "div.stack",
      {},
      field("Algorithm", inputs.algorithm, { hint: "Leave it on auto unless you are comparing methods." }),
      epsilon,
      exhaustive,
      field("Accepted gap, in %", inputs.gap, {
        hint: "Stop once the schedule is proved this close to the best. 0 asks for a full proof.",
      }),
      field("Seed", inputs.seed, { hint: "Another seed searches in another order." }),
    ),
  );

  function showWhatApplies() {
    epsilon.hidden = inputs.algorithm.value !== "ptas";
    exhaustive.hidden = !["ptas", "enumeration"].includes(inputs.algorithm.value);
  }

  function offer(algorithm) {
    const known = [...inputs.algorithm.options].some(({ value }) => value === algorithm);
    if (!known) inputs.algorithm.append(h("option", {}, algorithm));
  }

  load(async () => (await algorithmNames(signal)).forEach(offer), signal);
  showWhatApplies();
  return {
    element: h("div.stack", {}, h("div.pair", {}, field("Machines", inputs.machines), timeLimit.element), folded),

    /** The options as the service names them. Throws, with a `place`, if one is mistyped. */
    read() {
      const place = Object.keys(WANTED).find(
        (name) => !inputs[name].validity.valid && !inputs[name].closest("[hidden]"),
      );
      if (place) throw Object.assign(new Error(WANTED[place]), { place });
      const options = {
        machines: typed(inputs.machines),
        time_limit: timeLimit.get(),
        algorithm: inputs.algorithm.value,
        gap: scaled(typed(inputs.gap), 0.01),
        epsilon: epsilon.hidden ? null : typed(inputs.epsilon),
        exhaustive: exhaustive.hidden ? null : inputs.exhaustive.checked,
        seed: typed(inputs.seed),
      };
      return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== null));
    },

    write(options) {
      offer(options.algorithm);
      for (const name of ["algorithm", "epsilon", "seed"]) inputs[name].value = options[name];
      inputs.gap.value = scaled(options.gap, 100);
      inputs.exhaustive.checked = options.exhaustive;
      timeLimit.set(options.time_limit);
      folded.open = options.algorithm !== "auto";
      showWhatApplies();
    },

    /** One source's machines must not carry over to the next, but what the user typed stays. */
    suggestMachines(machines) {
      if (!machinesTyped) inputs.machines.value = machines ?? "";
    },

    /** Mark and focus the field that `place` names, if any, and unmark the others. */
    markInvalid(place) {
      for (const [name, input] of Object.entries(inputs)) {
        input.setAttribute("aria-invalid", String(name === place));
        if (name !== place) continue;
        input.setAttribute("aria-errormessage", problemId);
        folded.open ||= folded.contains(input);
        input.focus();
      }
    },
  };
}
