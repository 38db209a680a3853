// The details of one piece, beside its bar.

import { notesText } from "../run/plan.js";
import { h, render } from "../ui/dom.js";
import { number, quantity } from "../ui/format.js";
import { userText } from "../ui/parts.js";
import { capitalised } from "../ui/words.js";
import { AXIS_HEIGHT } from "./layout.js";

const CLEARANCE = 4;
const MOST_WAITS = 10;

/** Whether the amount says anything that the time does not. */
export const hasOwnAmount = ({ amount, time }) => Math.abs(amount - time) > 1e-6 * time;

/** Enough digits to tell a short piece's end from its start. */
export const timeDigits = ({ end, time }) => Math.min(15, Math.max(6, Math.ceil(Math.log10(end / time)) + 2) || 6);

/** A piece in a few short lines. */
export function details(piece, { plan, rows }) {
  const { clock, result } = plan;
  const length = (time) => (clock.dated ? clock.length(time) : quantity(time, clock.unit));
  const digits = timeDigits(piece);
  const hasAmount = (result.amount_unit || hasOwnAmount(piece)) && !result.fixed_jobs.includes(piece.job);
  const parts = Object.entries({ changeover: piece.changeover, "set-up": piece.setup, breaks: piece.paused });
  const within = parts.filter(([, time]) => time).map(([name, time]) => `${length(time)} is ${name}`);
  const from = clock.dated ? clock.text(piece.start) : number(piece.start, digits);
  const waits = (piece.waits_for ?? []).filter((job) => plan.lastPieces.has(job));
  const remarks = plan.remarks(piece);
  return [
    piece.family && `Family ${piece.family}`,
    hasAmount && `Amount ${quantity(piece.amount, result.amount_unit)}`,
    `Runs for ${length(piece.time)}${within.length ? `, of which ${within.join(", ")}` : ""}`,
    `${rows[piece.machine - 1].name}, from ${from} to ${clock.text(piece.end, { digits })}`,
    typeof piece.due === "number" && `Due ${clock.due(piece.due)}`,
    remarks && capitalised(remarks),
    waits.length &&
      `Waits for ${waits.slice(0, MOST_WAITS).join(", ")}${waits.length > MOST_WAITS ? " and others" : ""}`,
    notesText(piece),
  ].filter(Boolean);
}

export function tooltip(view) {
  const element = h("div.tooltip", { role: "tooltip", hidden: true });
  return {
    element,
    show(piece) {
      const top = piece && view.y(piece.machine - 1);
      const [from, to] = piece
        ? [Math.max(view.x(piece.start), view.gutter), Math.min(view.x(piece.end), view.right)]
        : [];
      element.hidden = !piece || from > to || top + view.rowHeight <= AXIS_HEIGHT || top >= view.height;
      if (element.hidden) return;
      const lines = details(piece, view).map((line) => h("span", {}, userText(line)));
      render(element, h("strong", {}, userText(piece.job)), lines);
      const left = Math.max(0, Math.min((from + to - element.offsetWidth) / 2, view.width - element.offsetWidth));
      // Above the first rows it would cover the field in which a job is being looked for.
      const above = top - element.offsetHeight - CLEARANCE;
      element.style.translate = `${Math.round(left)}px ${Math.round(above < 0 ? top + view.rowHeight + CLEARANCE : above)}px`;
    },
  };
}
