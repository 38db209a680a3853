// Draws what lies over the bars: due dates, lateness, what has moved, and what the chosen piece waits for.

import { boxes, widest } from "./bars.js";
import { workStart } from "./rows.js";

/** Far outside the canvas, coordinates lose their precision. */
const xOf = (view, time) => Math.max(-view.width, Math.min(view.x(time), 2 * view.width));

function trace(context, points) {
  context.beginPath();
  for (const point of points) context.lineTo(...point);
}

const boxesOf = (view, { machine, start, end }) => boxes(view, machine, start, end);

function outline(context, view, piece, lineWidth) {
  context.lineWidth = lineWidth;
  for (const [x, y, width, height] of boxesOf(view, piece)) context.strokeRect(x, y, Math.max(width - 1.5, 1), height);
}

/** A thick edge, an exclamation mark and a line back to the due date, so that it stands out without colour. */
function paintLateness({ context, colour }, view, piece, x, y) {
  const due = xOf(view, piece.due);
  context.fillRect(due, y - 4, Math.max(0, x - due), 1);
  outline(context, view, piece, 2.5);
  context.save();
  context.beginPath();
  context.arc(x, y - 1, 6, 0, 2 * Math.PI);
  context.fillStyle = colour("bad");
  context.fill();
  Object.assign(context, { fillStyle: colour("surface"), textAlign: "center", font: `bold ${context.font}` });
  context.fillText("!", x, y);
  context.restore();
}

export function paintMarks(pen, view, piece) {
  const { context, colour } = pen;
  const changed = view.plan.isChanged(piece);
  if (!changed && typeof piece.due !== "number") return;
  const [x, y, width, height] = widest(boxesOf(view, piece)) ?? view.box(piece);
  const [middle, foot] = [x + width / 2, y + height + 1];
  context.strokeStyle = context.fillStyle = colour("ink");
  if (typeof piece.due === "number") {
    const due = xOf(view, piece.due);
    trace(context, [
      [due, y],
      [due - 4, y - 6],
      [due + 4, y - 6],
    ]);
    context.fill();
  }
  if (piece.late) paintLateness(pen, view, piece, middle, y);
  if (!changed) return;
  trace(context, [
    [middle, foot - 5],
    [middle + 5, foot],
    [middle, foot + 5],
    [middle - 5, foot],
  ]);
  context.closePath();
  context.fillStyle = colour("changed");
  context.lineWidth = 1;
  context.fill();
  context.stroke();
}

export function paintChosen({ context, colour }, view, piece) {
  const middle = ({ machine }) => view.y(machine - 1) + view.rowHeight / 2;
  context.save();
  context.strokeStyle = colour("ink");
  outline(context, view, piece, piece.late ? 4 : 2);
  context.lineWidth = 2;
  context.setLineDash([4, 3]);
  if (typeof piece.due === "number") {
    trace(
      context,
      [0, view.height].map((y) => [xOf(view, piece.due), y]),
    );
    context.stroke();
  }
  for (const before of (piece.waits_for ?? []).map((job) => view.plan.lastPieces.get(job)).filter(Boolean)) {
    outline(context, view, before, 2);
    trace(context, [
      [xOf(view, before.end), middle(before)],
      [xOf(view, workStart(piece)), middle(piece)],
    ]);
    context.stroke();
  }
  context.restore();
}
