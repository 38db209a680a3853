// The details of one piece, beside its bar.

import { h, render } from "../ui/dom.js";
import { number, quantity } from "../ui/format.js";
import { userText } from "../ui/parts.js";
import { AXIS_HEIGHT } from "./layout.js";

const CLEARANCE = 4;

/** Whether the amount says anything that the time does not. */
export const hasOwnAmount = ({ amount, time }) => Math.abs(amount - time) > 1e-6 * time;

/** Enough digits to tell a short piece's end from its start. */
export const timeDigits = ({ end, time }) => Math.min(15, Math.max(6, Math.ceil(Math.log10(end / time)) + 2) || 6);

/** A piece in a few short lines. `units` has the result's `time_unit`, `amount_unit` and `fixed_jobs`. */
export function details(piece, view, units) {
  const time = (value, digits) => quantity(value, units.time_unit, digits);
  const digits = timeDigits(piece);
  const hasAmount = (units.amount_unit || hasOwnAmount(piece)) && !units.fixed_jobs.includes(piece.job);
  return [
    hasAmount && `Amount ${quantity(piece.amount, units.amount_unit)}`,
    `Runs for ${time(piece.time)}${piece.setup ? `, of which ${time(piece.setup)} is set-up` : ""}`,
    `${view.rows[piece.machine - 1].name}, from ${number(piece.start, digits)} to ${time(piece.end, digits)}`,
  ].filter(Boolean);
}

export function tooltip(view) {
  const element = h("div.tooltip", { role: "tooltip", hidden: true });
  return {
    element,
    show(piece, units) {
      const top = piece && view.y(piece.machine - 1);
      const [from, to] = piece
        ? [Math.max(view.x(piece.start), view.gutter), Math.min(view.x(piece.end), view.right)]
        : [];
      element.hidden = !piece || from > to || top + view.rowHeight <= AXIS_HEIGHT || top >= view.height;
      if (element.hidden) return;
      const lines = details(piece, view, units).map((line) => h("span", {}, userText(line)));
      render(element, h("strong", {}, userText(piece.job)), lines);
      const left = Math.max(0, Math.min((from + to - element.offsetWidth) / 2, view.width - element.offsetWidth));
      // Above the first rows it would cover the field in which a job is being looked for.
      const above = top - element.offsetHeight - CLEARANCE;
      element.style.translate = `${Math.round(left)}px ${Math.round(above < 0 ? top + view.rowHeight + CLEARANCE : above)}px`;
    },
  };
}
