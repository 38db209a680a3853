// Where a run stands: a verdict in plain words, and the figures behind it.

import { h, render } from "../ui/dom.js";
import { count, duration, gap, quantity } from "../ui/format.js";
import { notice, userText } from "../ui/parts.js";
import {
  endDate,
  isActive,
  isBetter,
  objectiveName,
  objectiveOf,
  objectiveValue,
  tone,
  verdict,
  without,
} from "../ui/words.js";

function figure(name, value, meaning) {
  return h("div", {}, h("dt", {}, name), h("dd.value", {}, value), h("dd.hint", {}, meaning));
}

function figures(run) {
  const { seconds, workers } = run.stats;
  const effort = workers ? `, by ${count(workers, "worker")}` : "";
  const algorithm = run.options.algorithm === "auto" ? "" : `, with ${run.options.algorithm}`;
  const end = run.begins ? `on ${endDate(run)}` : `at ${quantity(run.makespan, run.time_unit)}`;
  const meaning = {
    makespan: endDate(run) ? `The last machine finishes ${end}` : "When the last machine finishes",
    cost: run.makespan !== null && `The last machine finishes ${end}`,
    tardiness: "Each order’s lateness times its weight, summed",
  }[objectiveOf(run)];
  return [
    figure(objectiveName(run), objectiveValue(run), meaning),
    figure("Lower bound", objectiveValue(run, run.lower_bound), `No schedule ${isBetter(run)}`),
    figure("Gap", gap(run.gap), "The most left to gain"),
    figure("Search time", duration(seconds), `Of ${duration(run.options.time_limit)} allowed${effort}${algorithm}`),
  ];
}

export function summary(footer) {
  // Only the headline is announced: the figures change too often to be read aloud.
  const headline = h("h2", { "aria-live": "polite" });
  const [answers, explanation] = [h("p.optional"), h("p")];
  const failure = h("div", { role: "alert" });
  const bar = h("progress", { max: 1, "aria-label": "Progress" });
  const list = h("dl.figures");
  const element = h(
    "section.card.summary",
    { "aria-label": "Summary" },
    h("div.verdict", {}, headline, answers, explanation, failure, bar),
    list,
    footer,
  );
  return {
    element,
    /** `plan` is that of the latest result, once there is one. Its late orders then take the lead. */
    show(run, noWorkers, plan) {
      const [title, text] = verdict(run, noWorkers);
      const stalled = noWorkers && isActive(run);
      const lateness = !stalled && plan?.lateness();
      const wanting = tone(run) === "good" && plan?.late.length;
      element.dataset.tone = stalled || wanting ? "fair" : tone(run);
      render(headline, userText((lateness || title) + (run.status ? without(run) : "")));
      render(answers, plan?.detailed && userText(plan.sentences().join(" ")));
      render(explanation, lateness && `${title}. `, text);
      render(failure, run.error && notice("error", "What went wrong", h("p", {}, userText(run.error))));
      bar.hidden = run.state !== "running";
      bar.value = run.progress;
      list.hidden = run.status === "infeasible";
      render(list, figures(run));
    },
  };
}
