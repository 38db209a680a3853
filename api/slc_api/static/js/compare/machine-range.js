// Asks for a range of machines, and starts one run for each number in it.

import { request } from "../service/request.js";
import { h } from "../ui/dom.js";
import { count } from "../ui/format.js";
import { field, question } from "../ui/parts.js";
import { whatIf } from "../what-if/changes.js";

const MOST_RUNS = 12;

/** Every number from `first` to `last`, or evenly spaced ones if there are too many. */
export function machineCounts(first, last) {
  const length = Math.min(MOST_RUNS, last - first + 1);
  return Array.from({ length }, (_, index) => first + Math.round((index * (last - first)) / Math.max(1, length - 1)));
}

/** `perform` is given the function that starts the comparison. */
export function machineRangeDialog(signal, perform) {
  let run;
  const [first, last] = ["first", "last"].map((end) =>
    h("input", { id: `${end}-machines`, type: "number", min: 1, required: true }),
  );
  const keepOrder = () => (last.min = first.valueAsNumber + 1);
  first.addEventListener("input", keepOrder);

  async function start() {
    const {
      instance,
      options: { changes, label, ...options },
    } = whatIf(run, {}, { machines: null });
    const scenario = (machines) => [count(machines, "machine"), { ...changes, machines }];
    const scenarios = Object.fromEntries(machineCounts(first.valueAsNumber, last.valueAsNumber).map(scenario));
    const { id } = await request("v1/comparisons", { method: "POST", json: { instance, scenarios, options } });
    if (!signal.aborted) location.hash = `#/comparisons/${id}`;
  }

  const about = `Each number of machines gets a run with this one’s options. A wide range is tried at ${MOST_RUNS} points.`;
  const content = [h("p", {}, about), h("div.joined", {}, field("From", first), field("To", last))];
  const element = question(
    "Compare numbers of machines",
    content,
    ["Not now", h("button.primary", {}, "Compare")],
    () => perform(start),
  );
  return {
    element,
    open(latest) {
      run = latest;
      first.value = Math.max(1, run.size.machines - 1);
      last.value = run.size.machines + 3;
      keepOrder();
      element.showModal();
    },
  };
}
