// Draws one machine's row: its breaks, the hours when it is not there, and its pieces.

import { fitted } from "./canvas.js";
import { NO_FAMILY } from "./families.js";
import { indexAt, stretches, workStart } from "./rows.js";

const THINNEST_BAR = 3;
const NARROWEST_LABELLED_BAR = 26;
const NARROWEST_UPRIGHT_LABEL = 11;
const LABEL_PADDING = 7;
const BAR_SHADES = 3;
const [HATCH_SPACING, STRIPE_SPACING] = [7, 3];

/** The boxes of the working time from `start` to `end`. A break that is too short to see does not part them. */
export function boxes(view, machine, start, end) {
  const [first, last] = [Math.max(start, view.timeAt(0)), Math.min(end, view.timeAt(view.width))];
  const joined = [];
  for (const span of stretches(view.rows[machine - 1].breaks, first, last)) {
    if ((span.start - joined.at(-1)?.end) * view.scale < 1) joined.at(-1).end = span.end;
    else joined.push({ ...span, machine });
  }
  return joined.map((span) => view.box(span));
}

export const widest = (some) => some.toSorted((one, other) => other[2] - one[2])[0];

/** When the piece's changeover ends, which may have paused over breaks. */
function changedOver(piece, breaks) {
  let left = piece.changeover ?? 0;
  for (const { start, end } of stretches(breaks, piece.start, workStart(piece))) {
    if (left <= end - start) return start + left;
    left -= end - start;
  }
  return workStart(piece);
}

/** In a bar that is too narrow for it, the name stands upright. */
function paintLabel({ context }, view, name, [x, y, width, height]) {
  const from = Math.max(x, view.gutter) + LABEL_PADDING;
  const room = Math.min(x + width, view.right) - from - LABEL_PADDING / 2;
  const level = width >= NARROWEST_LABELLED_BAR && room > 0 ? fitted(context, name, room) : "";
  context.save();
  context.font = context.font.replace("12px", "10px");
  const upright = view.plan.detailed && width >= NARROWEST_UPRIGHT_LABEL ? fitted(context, name, height - 4) : "";
  if (upright.length > level.length) {
    context.translate(x + width / 2, y + height / 2);
    context.rotate(-Math.PI / 2);
    context.textAlign = "center";
    context.fillText(upright, 0, 0);
  }
  context.restore();
  if (level && upright.length <= level.length) context.fillText(level, from, y + height / 2 + 0.5, room);
}

function paintBar(pen, view, piece, shade) {
  const { context, colour } = pen;
  const { machine, start, end } = piece;
  const { pieces, breaks } = view.rows[machine - 1];
  // Thousands of narrow bars in several shades would flicker.
  const crowded = pieces.length * NARROWEST_LABELLED_BAR > view.plotWidth * view.zoom;
  const plain = { fill: `bar-${crowded ? 1 : shade % BAR_SHADES}`, text: "bar-text" };
  const look = view.families.size ? (view.families.get(piece.family) ?? NO_FAMILY) : plain;
  context.fillStyle = colour(look.fill);
  context.beginPath();
  for (const [x, y, width, height] of boxes(view, machine, start, end)) {
    if (width < NARROWEST_LABELLED_BAR)
      context.rect(Math.round(x), y, Math.max(1, Math.round(x + width) - Math.round(x) - 1), height);
    else context.roundRect(x, y, width - 1.5, height, 3);
  }
  context.fill();
  context.strokeStyle = colour("hatch");
  if (look !== plain) context.stroke();
  const [left, top, whole, tall] = view.box(piece);
  if (piece.paused) context.fillRect(left, top + tall / 2 - 1, whole - 2, 2);

  const changed = changedOver(piece, breaks);
  for (const [x, y, width, height] of boxes(view, machine, start, changed)) {
    context.fillStyle = colour("surface");
    context.fillRect(x, y, width, height);
    context.fillStyle = colour("ink");
    for (let down = 0; down < height; down += STRIPE_SPACING) context.fillRect(x, y + down, width, 1);
  }
  context.fillStyle = colour("setup");
  if (piece.setup) for (const box of boxes(view, machine, changed, workStart(piece))) context.fillRect(...box);

  const room = widest(boxes(view, machine, workStart(piece), end));
  context.fillStyle = colour(look.text);
  if (room) paintLabel(pen, view, piece.job, room);
}

/** Hatch a time during which a machine is not there. */
function paintAbsence({ context, colour }, view, span) {
  const [x, y, width, height] = view.box(span);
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

function paintBreaks({ context, colour }, view, { number: machine, breaks }) {
  context.fillStyle = colour("break");
  const last = view.timeAt(view.right);
  for (let index = indexAt(breaks, view.timeAt(view.gutter)); breaks[index]?.start < last; index++)
    context.fillRect(...view.box({ ...breaks[index], machine }));
}

/** Gives the pieces that got a bar of their own, and whether any were too thin for that and were drawn as one band. */
export function paintRow(pen, view, row) {
  const { number: machine, ready, until, pieces } = row;
  paintBreaks(pen, view, row);
  paintAbsence(pen, view, { machine, start: view.origin, end: Math.min(ready, view.horizon) });
  paintAbsence(pen, view, { machine, start: until ?? view.horizon, end: view.horizon });
  const thin = THINNEST_BAR / view.scale;
  const inSight = (piece) => piece && view.x(piece.start) < view.right;
  const drawn = [];
  let banded = false;
  let index = indexAt(pieces, view.timeAt(view.gutter));
  while (inSight(pieces[index])) {
    const first = pieces[index];
    if (first.time >= thin) {
      paintBar(pen, view, first, machine - 1 + index++);
      drawn.push(first);
      continue;
    }
    // Whatever ends within a thin bar's width is thin too, and can be passed over unseen. Idle time ends the band.
    do index = Math.max(index + 1, indexAt(pieces, pieces[index].end + thin));
    while (inSight(pieces[index]) && pieces[index].time < thin && pieces[index].start - pieces[index - 1].end < thin);
    const [x, y, width, height] = view.box({ ...first, end: pieces[index - 1].end });
    pen.context.fillStyle = pen.colour("bar-band");
    pen.context.fillRect(x, y, Math.max(width - 1, 1), height);
    banded = true;
  }
  return { drawn, banded };
}
