// Draws what is in sight. The work grows with the pixels, not with the jobs.

import { roundTicks } from "../ui/ticks.js";
import { indexAt } from "./rows.js";
import { clearedCanvas } from "./canvas.js";
import { AXIS_HEIGHT } from "./viewport.js";

const THINNEST_BAR = 3;
const NARROWEST_LABELLED_BAR = 26;
const LABEL_PADDING = 7;
const TICK_SPACING = 110;
const BAR_SHADES = 3;

/** `text`, shortened to fit `room` pixels, or nothing if too little of it would be left. */
function fitted(context, text, room) {
  const width = context.measureText(text).width;
  if (width <= room) return text;
  const letters = [...text];
  const kept = Math.floor((letters.length * (room - 14)) / width);
  return kept >= 4 ? `${letters.slice(0, kept).join("")}…` : "";
}

function barBox(view, job) {
  const inset = Math.round(view.rowHeight / 9);
  // Far outside the canvas, coordinates lose their precision.
  const [from, to] = [Math.max(view.x(job.start), 0), Math.min(view.x(job.end), view.width + 10)];
  return [from, view.y(job.machine - 1) + inset, to - from, view.rowHeight - 2 * inset];
}

function paintBar(context, view, colour, job, shade) {
  const [x, y, width, height] = barBox(view, job);
  const crowded = view.rows[job.machine - 1].length * NARROWEST_LABELLED_BAR > view.plotWidth * view.zoom;
  // Thousands of narrow bars in several shades would flicker.
  context.fillStyle = colour(`bar-${crowded ? 1 : shade % BAR_SHADES}`);
  if (width < NARROWEST_LABELLED_BAR)
    return context.fillRect(Math.round(x), y, Math.round(x + width) - Math.round(x) - 1, height);
  context.beginPath();
  context.roundRect(x, y, width - 1.5, height, 3);
  context.fill();
  const from = Math.max(x, view.gutter) + LABEL_PADDING;
  const room = x + width - from - LABEL_PADDING / 2;
  context.fillStyle = colour("bar-text");
  if (room > 0) context.fillText(fitted(context, job.job, room), from, y + height / 2 + 0.5, room);
}

/** Returns whether any jobs were too thin to tell apart, and were drawn as one band. */
function paintRow(context, view, colour, rowIndex) {
  const row = view.rows[rowIndex];
  const thin = THINNEST_BAR / view.scale;
  const inSight = (job) => job && view.x(job.start) < view.width;
  let banded = false;
  let index = indexAt(row, view.timeAt(view.gutter));
  while (inSight(row[index])) {
    const first = row[index];
    if (first.time >= thin) {
      paintBar(context, view, colour, first, rowIndex + index++);
      continue;
    }
    // Whatever ends within a thin bar's width is thin too, and can be passed over unseen.
    while (inSight(row[index]) && row[index].time < thin)
      index = Math.max(index + 1, indexAt(row, row[index].end + thin));
    const [x, y, width, height] = barBox(view, { ...first, end: row[index - 1].end });
    context.fillStyle = colour("bar-band");
    context.fillRect(x, y, Math.max(width - 1, 1), height);
    banded = true;
  }
  return banded;
}

function paintFrame(context, view, colour, ticks, rowIndexes) {
  context.fillStyle = colour("surface");
  context.fillRect(0, 0, view.gutter - 1, view.height);
  context.fillStyle = colour("muted");
  for (const index of rowIndexes)
    context.fillText(`${view.rowLabel}${index + 1}`, 2, view.y(index) + view.rowHeight / 2 + 0.5);
  context.fillStyle = colour("surface");
  context.fillRect(0, 0, view.width, AXIS_HEIGHT - 1);
  context.fillStyle = colour("muted");
  for (const { value, label } of ticks) {
    const width = context.measureText(label).width;
    context.fillText(label, Math.min(view.x(value) - width / 2, view.width - width), AXIS_HEIGHT / 2);
  }
}

/** Draw the chart, with `chosen` outlined. Returns whether any band of thin jobs is in sight. */
export function paint(canvas, view, chosen) {
  const { context, colour } = clearedCanvas(canvas, view.width, view.height);
  const until = Math.min(view.makespan, view.timeAt(view.width));
  const ticks = roundTicks(view.timeAt(view.gutter), until, view.plotWidth / TICK_SPACING);
  context.fillStyle = colour("line");
  for (const { value } of ticks) context.fillRect(Math.round(view.x(value)) - 1, 0, 1, view.height);

  const [first, last] = [
    Math.max(0, view.rowIndexAt(AXIS_HEIGHT)),
    Math.min(view.rowIndexAt(view.height), view.rows.length - 1),
  ];
  const rowIndexes = Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
  const banded = rowIndexes.map((index) => paintRow(context, view, colour, index)).includes(true);

  context.fillStyle = colour("makespan");
  context.fillRect(view.x(view.makespan) - 1, 0, 2, view.height);
  if (chosen) {
    const [x, y, width, height] = barBox(view, chosen);
    context.strokeStyle = colour("ink");
    context.lineWidth = 2;
    if (width >= 0) context.strokeRect(x, y, Math.max(width - 1.5, 1), height);
  }
  paintFrame(context, view, colour, ticks, rowIndexes);
  return banded;
}
