// Draws what is in sight. The time that this takes grows with the pixels, not with the jobs.

import { percent } from "../ui/format.js";
import { roundTicks } from "../ui/ticks.js";
import { clearedCanvas } from "./canvas.js";
import { AXIS_HEIGHT } from "./layout.js";
import { indexAt } from "./rows.js";

const THINNEST_BAR = 3;
const NARROWEST_LABELLED_BAR = 26;
const LABEL_PADDING = 7;
const TICK_SPACING = 90;
const BAR_SHADES = 3;
const HATCH_SPACING = 7;

/** `text`, shortened to fit `room` pixels, or nothing if too little of it would be left. */
function fitted(context, text, room) {
  const width = context.measureText(text).width;
  if (width <= room) return text;
  const letters = [...text];
  const kept = Math.floor((letters.length * (room - 14)) / width);
  return kept >= 4 ? `${letters.slice(0, kept).join("")}…` : "";
}

function barBox(view, { start, end, machine }) {
  const inset = Math.round(view.rowHeight / 9);
  // Far outside the canvas, coordinates lose their precision.
  const [from, to] = [Math.max(view.x(start), 0), Math.min(view.x(end), view.width)];
  return [from, view.y(machine - 1) + inset, to - from, view.rowHeight - 2 * inset];
}

function paintBar({ context, colour }, view, piece, shade) {
  const [x, y, width, height] = barBox(view, piece);
  const crowded = view.rows[piece.machine - 1].pieces.length * NARROWEST_LABELLED_BAR > view.plotWidth * view.zoom;
  const narrow = width < NARROWEST_LABELLED_BAR;
  const setupWidth = Math.max(0, Math.min(view.x(piece.start + piece.setup) - x, width - 2));
  // Thousands of narrow bars in several shades would flicker.
  context.fillStyle = colour(`bar-${crowded ? 1 : shade % BAR_SHADES}`);
  context.beginPath();
  if (narrow) context.rect(Math.round(x), y, Math.round(x + width) - Math.round(x) - 1, height);
  else context.roundRect(x, y, width - 1.5, height, 3);
  context.fill();
  if (setupWidth > 0) {
    context.fillStyle = colour("setup");
    context.beginPath();
    context.roundRect(x, y, setupWidth, height, narrow ? 0 : [3, 0, 0, 3]);
    context.fill();
  }
  const from = Math.max(x + setupWidth, view.gutter) + LABEL_PADDING;
  const room = Math.min(x + width, view.right) - from - LABEL_PADDING / 2;
  context.fillStyle = colour("bar-text");
  if (!narrow && room > 0) context.fillText(fitted(context, piece.job, room), from, y + height / 2 + 0.5, room);
}

/** Hatch a time during which a machine is not there. */
function paintAbsence({ context, colour }, view, span) {
  const [x, y, width, height] = barBox(view, span);
  if (width <= 0) return;
  context.save();
  context.beginPath();
  context.rect(x, y, width, height);
  context.clip();
  context.fillStyle = colour("sunken");
  context.fill();
  context.beginPath();
  for (let from = x - height; from < x + width; from += HATCH_SPACING) {
    context.moveTo(from, y + height);
    context.lineTo(from + height, y);
  }
  context.strokeStyle = colour("hatch");
  context.stroke();
  context.restore();
}

/** Returns whether any pieces were too thin to tell apart, and were drawn as one band. */
function paintRow(pen, view, { number: machine, ready, until, pieces }) {
  paintAbsence(pen, view, { machine, start: 0, end: Math.min(ready, view.horizon) });
  paintAbsence(pen, view, { machine, start: until ?? view.horizon, end: view.horizon });
  const thin = THINNEST_BAR / view.scale;
  const inSight = (piece) => piece && view.x(piece.start) < view.right;
  let banded = false;
  let index = indexAt(pieces, view.timeAt(view.gutter));
  while (inSight(pieces[index])) {
    const first = pieces[index];
    if (first.time >= thin) {
      paintBar(pen, view, first, machine - 1 + index++);
      continue;
    }
    // Whatever ends within a thin bar's width is thin too, and can be passed over unseen.
    while (inSight(pieces[index]) && pieces[index].time < thin)
      index = Math.max(index + 1, indexAt(pieces, pieces[index].end + thin));
    const [x, y, width, height] = barBox(view, { ...first, end: pieces[index - 1].end });
    pen.context.fillStyle = pen.colour("bar-band");
    pen.context.fillRect(x, y, Math.max(width - 1, 1), height);
    banded = true;
  }
  return banded;
}

/** The names on the left, the loads on the right and the axis above, each of which covers what scrolls under it. */
function paintFrame({ context, colour }, view, ticks, rows) {
  const cover = (...box) => {
    context.fillStyle = colour("surface");
    context.fillRect(...box);
    context.fillStyle = colour("muted");
  };
  const middle = (row) => view.y(row.number - 1) + view.rowHeight / 2 + 0.5;
  cover(0, 0, view.gutter - 1, view.height);
  cover(view.right + 1, 0, view.width, view.height);
  const room = view.gutter - 8;
  for (const row of rows) context.fillText(fitted(context, row[view.nameKey], room), 2, middle(row), room);
  context.textAlign = "right";
  for (const row of rows) context.fillText(percent(row.load), view.width - 2, middle(row));
  cover(0, 0, view.width, AXIS_HEIGHT - 1);
  context.fillText("Load", view.width - 2, AXIS_HEIGHT / 2);
  context.textAlign = "left";
  if (view.unit) context.fillText(fitted(context, view.unit, room - 8), 2, AXIS_HEIGHT / 2);
  for (const { value, label } of ticks) {
    const width = context.measureText(label).width;
    context.fillText(label, Math.min(view.x(value) - width / 2, view.right + 10 - width), AXIS_HEIGHT / 2);
  }
}

/** Draw the chart, with the piece `chosen` outlined. Returns whether any band of thin pieces is in sight. */
export function paint(canvas, view, { chosen, pixelRatio }) {
  const pen = clearedCanvas(canvas, view.width, view.height, pixelRatio);
  const { context, colour } = pen;
  const until = Math.min(view.horizon, view.timeAt(view.right));
  const ticks = roundTicks(view.timeAt(view.gutter), until, view.plotWidth / TICK_SPACING);
  context.fillStyle = colour("line");
  for (const { value } of ticks) context.fillRect(Math.round(view.x(value)) - 1, 0, 1, view.height);

  const rows = view.rows.slice(Math.max(0, view.rowIndexAt(AXIS_HEIGHT)), view.rowIndexAt(view.height - 1) + 1);
  const banded = rows.map((row) => paintRow(pen, view, row)).includes(true);

  context.fillStyle = colour("makespan");
  context.fillRect(view.x(view.makespan) - 1, 0, 2, view.height);
  context.fillStyle = colour("bad");
  if (view.deadline !== null)
    for (let y = 0; y < view.height; y += 10) context.fillRect(view.x(view.deadline) - 1, y, 2, 6);
  if (chosen) {
    const [x, y, width, height] = barBox(view, chosen);
    context.strokeStyle = colour("ink");
    context.lineWidth = 2;
    if (width >= 0) context.strokeRect(x, y, Math.max(width - 1.5, 1), height);
  }
  paintFrame(pen, view, ticks, rows);
  return banded;
}
