// Draws what is in sight. The time that this takes grows with the pixels, not with the jobs.

import { percent } from "../ui/format.js";
import { calendarTicks, roundTicks } from "../ui/ticks.js";
import { paintRow } from "./bars.js";
import { clearedCanvas, fitted } from "./canvas.js";
import { AXIS_HEIGHT } from "./layout.js";
import { paintChosen, paintMarks } from "./marks.js";

const TICK_SPACING = 90;

/** The `days` of a calendar, if the chart has one, and the `ticks` beneath them. */
function axisOf(view) {
  const [from, until] = [view.timeAt(view.gutter), Math.min(view.horizon, view.timeAt(view.right))];
  const calendar = calendarTicks(view.plan.clock, from, until, view.plotWidth);
  if (calendar) return { days: calendar.days, ticks: calendar.hours };
  return { days: [], ticks: roundTicks(from, until, view.plotWidth / (TICK_SPACING * (view.origin ? 2 : 1))) };
}

/** The names on the left, the loads on the right and the axis above, each of which covers what scrolls under it. */
function paintFrame({ context, colour }, view, { days, ticks }, rows) {
  const cover = (...box) => {
    context.fillStyle = colour("surface");
    context.fillRect(...box);
    context.fillStyle = colour("muted");
  };
  const middle = (row) => view.y(row.number - 1) + view.rowHeight / 2 + 0.5;
  const [upper, lower] = [AXIS_HEIGHT / 4, days.length ? (3 * AXIS_HEIGHT) / 4 : AXIS_HEIGHT / 2];
  cover(0, 0, view.gutter - 1, view.height);
  cover(view.right + 1, 0, view.width, view.height);
  const room = view.gutter - 8;
  for (const row of rows) context.fillText(fitted(context, row[view.nameKey], room), 2, middle(row), room);
  context.textAlign = "right";
  for (const row of rows) context.fillText(percent(row.load), view.width - 2, middle(row));
  cover(0, 0, view.width, AXIS_HEIGHT - 1);
  context.fillText("Load", view.width - 2, lower);
  context.textAlign = "left";
  const { unit } = view.plan.clock;
  if (unit && !days.length) context.fillText(fitted(context, unit, room - 8), 2, lower);
  for (const { value, label } of ticks) {
    const width = context.measureText(label).width;
    context.fillText(label, Math.min(view.x(value) - width / 2, view.right + 10 - width), lower);
  }
  context.fillStyle = colour("ink");
  for (const { value, label } of days) {
    context.fillRect(Math.round(view.x(value)) - 1, 0, 1, AXIS_HEIGHT / 2);
    if (view.x(value) + context.measureText(label).width < view.width - 4)
      context.fillText(label, view.x(value) + 4, upper);
  }
}

/** Draw the chart, with the piece `chosen` outlined. Returns whether any band of thin pieces is in sight. */
export function paint(canvas, view, { chosen, pixelRatio }) {
  const pen = clearedCanvas(canvas, view.width, view.height, pixelRatio);
  const { context, colour } = pen;
  const line = (time, name, width) => {
    context.fillStyle = colour(name);
    context.fillRect(Math.round(view.x(time)) - 1, 0, width, view.height);
  };
  const axis = axisOf(view);
  for (const { value } of axis.ticks) line(value, "line", 1);
  for (const { value } of axis.days) line(value, "hatch", 1);

  const rows = view.rows.slice(Math.max(0, view.rowIndexAt(AXIS_HEIGHT)), view.rowIndexAt(view.height - 1) + 1);
  const painted = rows.map((row) => paintRow(pen, view, row));
  for (const { drawn } of painted) for (const piece of drawn) paintMarks(pen, view, piece);

  line(view.makespan, "makespan", 2);
  if (view.now !== null) line(view.now, "active", 3);
  context.fillStyle = colour("bad");
  if (view.deadline !== null)
    for (let y = 0; y < view.height; y += 10) context.fillRect(view.x(view.deadline) - 1, y, 2, 6);
  if (chosen) paintChosen(pen, view, chosen);
  paintFrame(pen, view, axis, rows);
  return painted.some(({ banded }) => banded);
}
