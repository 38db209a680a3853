// An objective's value and its lower bound as two lines, drawn by Chart.js in the theme's colours.

import { h, render } from "./dom.js";
import { NO_GAP, number } from "./format.js";

const LIBRARY = "../../vendor/chart.js/chart.umd.min.js";

/** A little more than the range of the values. A first bound of zero is left out: it would flatten the rest. */
function valueRange(values) {
  const shown = values.some(Boolean) ? values.filter(Boolean) : values;
  const [least, most] = [Math.min(...shown), Math.max(...shown)];
  const size = Math.max(-least, most);
  const margin = most - least > size * NO_GAP ? (most - least) * 0.12 : size * 0.1 || 1;
  return { min: least < 0 ? least - margin : Math.max(0, least - margin), max: most + margin };
}

function configuration({ points, name, unit, xAxis, xLabel, stepped }, style) {
  const colour = (key) => style.getPropertyValue(`--${key}`);
  const line = (label, key, shade, radius) => ({
    label,
    data: points.filter((point) => point[key] !== null).map((point) => ({ x: point.x, y: point[key] })),
    borderColor: colour(shade),
    pointBackgroundColor: colour(shade),
    borderWidth: 2,
    pointRadius: ({ dataIndex, dataset }) => (stepped && dataIndex < dataset.data.length - 1 ? 0 : radius),
    clip: 6,
    stepped,
  });
  const datasets = [
    { ...line("Lower bound", "lower_bound", "lower-bound", 2), borderDash: [5, 4] },
    { ...line(name, "value", "makespan", 5), fill: 0, backgroundColor: `${colour("makespan")}22` },
  ];
  const text = { color: colour("muted"), font: { family: style.fontFamily } };
  const axis = ({ title, ticks, ...rest }) => ({
    ...rest,
    title: { ...text, display: Boolean(title), text: title },
    ticks: { ...text, maxRotation: 0, ...ticks },
    grid: { color: colour("line") },
    border: { display: false },
  });
  const range = valueRange(datasets.flatMap(({ data }) => data.map(({ y }) => y)));
  const callbacks = {
    title: ([item]) => xLabel(item.parsed.x),
    label: (item) => `${item.dataset.label} ${number(item.parsed.y)} ${unit ?? ""}`,
  };
  return {
    data: { datasets },
    options: {
      animation: false,
      locale: "en",
      maintainAspectRatio: false,
      interaction: { mode: "nearest", axis: "x", intersect: false },
      plugins: { legend: { display: false }, tooltip: { callbacks } },
      scales: {
        x: axis({ type: "linear", ...xAxis }),
        y: axis({ ...range, title: unit, ticks: { maxTicksLimit: 6, includeBounds: false } }),
      },
    },
  };
}

export function lineChart(signal) {
  let chart, content;
  const canvas = h("canvas", { role: "img" });
  const legend = h("p.legend");

  async function draw() {
    if (!content) return;
    await import(LIBRARY);
    if (signal.aborted) return;
    const { data, options } = configuration(content, getComputedStyle(canvas));
    if (chart) Object.assign(chart, { data, options }).update();
    else chart = new globalThis.Chart(canvas, { type: "line", data, options });
  }

  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw, { signal });
  signal.addEventListener("abort", () => chart?.destroy());
  return {
    element: h("div.line-chart", {}, canvas),
    legend,
    /**
     * `points` are `{x, value, lower_bound}`, and `name` and `unit` are the value's. `xAxis` holds Chart.js's options
     * for that axis, and `xLabel(x)` names a point. `description` stands for the chart in a screen reader.
     */
    show(newContent) {
      content = newContent;
      canvas.setAttribute("aria-label", content.description);
      render(legend, h("span.makespan", {}, content.name), h("span.lower_bound", {}, "Lower bound"));
      draw();
    },
  };
}
