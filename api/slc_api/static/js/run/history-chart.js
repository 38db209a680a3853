// The best value and the lower bound closing in on each other over time.

import { h, render } from "../ui/dom.js";
import { duration, number } from "../ui/format.js";
import { lineChart } from "../ui/line-chart.js";
import { pagedTable } from "../ui/paged-table.js";
import { card } from "../ui/parts.js";
import { objectiveName, objectiveOf, objectiveUnit } from "../ui/words.js";

const LOG_TICKS = [0.001, 0.01, 0.1, 1, 10, 60, 600, 3600, 10 * 3600, 100 * 3600];

/** Logarithmic for a long search, since most of the progress comes in its first moments. */
function timeAxis(first, last) {
  const ticks = { callback: (value) => duration(value), maxTicksLimit: 6, includeBounds: false };
  if (last <= 100 * first && last <= 60) return { min: 0, max: last, ticks };
  const min = Math.min(first, last / 100);
  const chosen = LOG_TICKS.filter((value) => value >= min && value <= last);
  const afterBuildTicks = (axis) => (axis.ticks = chosen.map((value) => ({ value })));
  return { type: "logarithmic", min, max: last, ticks, afterBuildTicks };
}

export function historyChart(signal) {
  let steps = [];
  const chart = lineChart(signal);
  const table = pagedTable({ label: "Steps of the search", pageSize: 6 });
  const lead = h("p.lead");
  const asTable = h("details", {}, h("summary", {}, "As a table"), table.element);
  const element = card("Closing the gap", chart.legend, lead, chart.element, asTable);
  element.hidden = true;

  /** Draw the lines up to the time that the run has searched. */
  function extend(run) {
    if (element.hidden) return;
    const [name, last] = [objectiveName(run), steps.at(-1)];
    const points = [...steps, { ...last, seconds: Math.max(last.seconds, run.stats.seconds) }].map((step) => ({
      ...step,
      x: Math.max(step.seconds, LOG_TICKS[0]),
    }));
    const figures = `${name.toLowerCase()} ${number(last.value)}, lower bound ${number(last.lower_bound)}`;
    chart.show({
      points,
      name,
      unit: objectiveUnit(run),
      stepped: true,
      xAxis: timeAxis(points[0].x, points.at(-1).x * 1.05),
      xLabel: (seconds) => `After ${duration(seconds)}`,
      description: `After ${duration(last.seconds)}: ${figures}`,
    });
  }

  return {
    element,
    extend,
    show({ history }, run) {
      steps = history
        .map((step) => ({ value: step.makespan, ...step }))
        .filter((step) => step.value !== null || step.lower_bound !== null);
      element.hidden = steps.length === 0 || run.status === "infeasible";
      const between = `The best possible ${objectiveOf(run)} lies between the two lines.`;
      render(lead, steps.length === 1 && run.status === "optimal" ? "The search needed only one step." : between);
      table.show(steps.toReversed(), [
        { title: "After", cell: (step) => duration(step.seconds) },
        { title: objectiveName(run), numeric: true, cell: (step) => number(step.value) },
        { title: "Lower bound", numeric: true, cell: (step) => number(step.lower_bound) },
      ]);
      extend(run);
    },
  };
}
