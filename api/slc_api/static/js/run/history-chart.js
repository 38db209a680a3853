// The makespan and the lower bound closing in on each other over time.

import { h, onResize, render, svg } from "../ui/dom.js";
import { duration, number } from "../ui/format.js";
import { pagedTable } from "../ui/paged-table.js";
import { card } from "../ui/parts.js";
import { timeScale, valueScale } from "./history-scales.js";

const MARGIN = { top: 10, right: 18, bottom: 24 };
const LABEL_CHARACTER_WIDTH = 7;

/** The corners of a line that holds each value until the next, and the last until `right`. */
function steps(points, key, x, y, right) {
  const known = points.filter((point) => point[key] !== null);
  return known.flatMap((point, index) => {
    const level = y(point[key]).toFixed(1);
    const until = index + 1 < known.length ? x(known[index + 1].seconds) : right;
    return [
      [x(point.seconds).toFixed(1), level],
      [until.toFixed(1), level],
    ];
  });
}

function drawing(points, seconds, width, height) {
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const y = valueScale(points, bottom, MARGIN.top);
  const left = 14 + LABEL_CHARACTER_WIDTH * Math.max(1, ...y.ticks.map(({ label }) => label.length));
  const x = timeScale(points, seconds, left, right);
  const line = (key, among) => steps(among, key, x.at, y.at, right);
  const series = (key, radius) => {
    const corners = line(key, points);
    if (corners.length === 0) return null;
    const [cx, cy] = corners.at(-1);
    return svg(
      "g",
      { class: key },
      svg("polyline", { points: corners.join(" ") }),
      svg("circle", { cx, cy, r: radius }),
    );
  };
  const both = points.filter((point) => point.makespan !== null && point.lower_bound !== null);
  const latest = points.at(-1);
  const figures = `makespan ${number(latest.makespan)}, lower bound ${number(latest.lower_bound)}`;
  const label = `After ${duration(latest.seconds)}: ${figures}`;
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label },
    y.ticks.map(({ value, label: text }) => [
      svg("line", { x1: left, x2: right, y1: y.at(value), y2: y.at(value) }),
      svg("text", { x: left - 8, y: y.at(value) + 4, "text-anchor": "end" }, text),
    ]),
    x.ticks.map(({ value, label: text }) => [
      svg("line", { x1: x.at(value), x2: x.at(value), y1: bottom, y2: bottom + 5 }),
      svg("text", { x: x.at(value), y: height - 4, "text-anchor": "middle" }, text),
    ]),
    svg("line", { x1: left, x2: right, y1: bottom, y2: bottom }),
    svg("polygon", { points: [...line("makespan", both), ...line("lower_bound", both).reverse()].join(" ") }),
    series("makespan", 5),
    series("lower_bound", 3),
  );
}

export function historyChart(signal) {
  let points = [];
  let seconds = 0;
  const plot = h("div.history");
  const legend = h("p.legend", {}, h("span.makespan", {}, "Makespan"), h("span.lower_bound", {}, "Lower bound"));
  const table = pagedTable({
    label: "Steps of the search",
    pageSize: 6,
    columns: [
      { title: "After", cell: (point) => duration(point.seconds) },
      { title: "Makespan", numeric: true, cell: (point) => number(point.makespan) },
      { title: "Lower bound", numeric: true, cell: (point) => number(point.lower_bound) },
    ],
  });
  const lead = h("p.lead");
  const element = card(
    "Closing the gap",
    legend,
    lead,
    plot,
    h("details", {}, h("summary", {}, "As a table"), table.element),
  );
  element.hidden = true;

  function draw() {
    if (points.length && plot.clientWidth) render(plot, drawing(points, seconds, plot.clientWidth, plot.clientHeight));
  }

  onResize(plot, signal, draw);
  return {
    element,
    show({ history }, run) {
      points = history.filter((point) => point.makespan !== null || point.lower_bound !== null);
      element.hidden = points.length === 0 || run.status === "infeasible";
      const atOnce = points.length === 1 && run.status === "optimal";
      render(
        lead,
        atOnce ? "The search needed only one step." : "The best possible makespan lies between the two lines.",
      );
      table.show(points.toReversed());
      draw();
    },
    extendTo(searched) {
      seconds = searched;
      draw();
    },
  };
}
