// The details of one job, beside its bar.

import { h, render } from "../ui/dom.js";
import { number } from "../ui/format.js";
import { userText } from "../ui/parts.js";
import { AXIS_HEIGHT } from "./viewport.js";

const CLEARANCE = 4;

/** Enough digits to tell a short job's end from its start. */
function span({ start, end, time }) {
  const digits = Math.min(15, Math.max(6, Math.ceil(Math.log10(end / time)) + 2));
  return `from ${number(start, digits)} to ${number(end, digits)}`;
}

export function describe(job) {
  return `${job.job}: runs for ${number(job.time)} on machine ${job.machine}, ${span(job)}`;
}

export function tooltip(view) {
  const element = h("div.tooltip", { role: "tooltip", hidden: true });
  return {
    element,
    show(job) {
      const top = job && view.y(job.machine - 1);
      const [from, to] = job ? [Math.max(view.x(job.start), view.gutter), Math.min(view.x(job.end), view.width)] : [];
      element.hidden = !job || from > to || top + view.rowHeight <= AXIS_HEIGHT || top >= view.height;
      if (element.hidden) return;
      const details = [`Runs for ${number(job.time)}`, `Machine ${job.machine}, ${span(job)}`];
      render(
        element,
        h("strong", {}, userText(job.job)),
        details.map((line) => h("span", {}, line)),
      );
      const left = Math.max(0, Math.min((from + to - element.offsetWidth) / 2, view.width - element.offsetWidth));
      element.style.translate = `${Math.round(left)}px ${Math.round(top - element.offsetHeight - CLEARANCE)}px`;
    },
  };
}
