// Where a run stands: a verdict in plain words, and the figures behind it.

import { h, render } from "../ui/dom.js";
import { count, duration, gap, quantity } from "../ui/format.js";
import { notice, userText } from "../ui/parts.js";
import { isActive, isBetter, isCost, objectiveName, objectiveValue, tone, verdict } from "../ui/words.js";

function figure(name, value, meaning) {
  return h("div", {}, h("dt", {}, name), h("dd.value", {}, value), h("dd.hint", {}, meaning));
}

function figures(run) {
  const { seconds, workers } = run.stats;
  const effort = workers ? `, by ${count(workers, "worker")}` : "";
  const algorithm = run.options.algorithm === "auto" ? "" : `, with ${run.options.algorithm}`;
  const finish = `The last machine finishes at ${quantity(run.makespan, run.time_unit)}`;
  const meaning = !isCost(run) ? "When the last machine finishes" : run.makespan !== null && finish;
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
  const explanation = h("p");
  const failure = h("div", { role: "alert" });
  const bar = h("progress", { max: 1, "aria-label": "Progress" });
  const list = h("dl.figures");
  const element = h(
    "section.card.summary",
    { "aria-label": "Summary" },
    h("div.verdict", {}, headline, explanation, failure, bar),
    list,
    footer,
  );
  return {
    element,
    show(run, noWorkers) {
      const [title, text] = verdict(run, noWorkers);
      element.dataset.tone = noWorkers && isActive(run) ? "fair" : tone(run);
      render(headline, title);
      render(explanation, text);
      render(failure, run.error && notice("error", "What went wrong", h("p", {}, userText(run.error))));
      bar.hidden = run.state !== "running";
      bar.value = run.progress;
      list.hidden = run.status === "infeasible";
      render(list, figures(run));
    },
  };
}
