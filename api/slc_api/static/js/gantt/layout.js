// Where times and machines fall in a chart, on the screen or on paper.

import { planOf } from "../run/plan.js";
import { familyColours } from "./families.js";
import { indexAt } from "./rows.js";

export const AXIS_HEIGHT = 32;
const LOAD_WIDTH = 52;
const CHARACTER_WIDTH = 7;
const WIDE_ENOUGH_FOR_WORDS = 520;
// A later deadline would squeeze the schedule into a corner.
const LATEST_DEADLINE_SHOWN = 3;

export class Layout {
  rows = [];
  makespan = 1;
  deadline = null;
  origin = 0;
  horizon = 1;
  zoom = 1;
  left = 0;
  top = 0;

  /**
   * Take the rows to draw. The chart's edges are the times `origin` and `horizon`. The first is 0, unless no machine is
   * ready before most of the plan's time is over.
   */
  setSchedule(rows, result) {
    const { makespan, deadline, now } = result;
    const ready = rows.reduce((least, row) => Math.min(least, row.ready), Infinity);
    const origin = ready < makespan && makespan < 2 * ready ? ready : 0;
    Object.assign(this, { rows, deadline, now, origin, plan: planOf(result), makespan: makespan || 1 });
    this.families = familyColours(this.plan.families);
    const near = deadline - origin <= LATEST_DEADLINE_SHOWN * (makespan - origin);
    this.horizon = Math.max(this.makespan, near ? deadline : 0);
  }

  /** The `[x, y, width, height]` of a span of time on a machine. */
  box({ start, end, machine }) {
    const inset = Math.round(this.rowHeight / 9);
    // Far outside the canvas, coordinates lose their precision.
    const [from, to] = [Math.max(this.x(start), 0), Math.min(this.x(end), this.width)];
    return [from, this.y(machine - 1) + inset, to - from, this.rowHeight - 2 * inset];
  }

  /** Share `width` among the machines' names, the bars and the loads. */
  fit(width) {
    this.width = width;
    this.nameKey = width >= WIDE_ENOUGH_FOR_WORDS ? "name" : "shortName";
    const longest = this.rows.reduce((most, row) => Math.max(most, row[this.nameKey].length), 0);
    this.gutter = Math.round(Math.min(18 + CHARACTER_WIDTH * longest, width / 3.5));
    this.right = width - LOAD_WIDTH;
    this.plotWidth = Math.max(1, this.right - this.gutter);
    this.scale = (this.plotWidth * this.zoom) / (this.horizon - this.origin);
  }

  x(time) {
    return this.gutter + (time - this.origin) * this.scale - this.left;
  }

  y(rowIndex) {
    return AXIS_HEIGHT + rowIndex * this.rowHeight - this.top;
  }

  timeAt(x) {
    return this.origin + (x - this.gutter + this.left) / this.scale;
  }

  rowIndexAt(y) {
    return Math.floor((y - AXIS_HEIGHT + this.top) / this.rowHeight);
  }

  pieceAt(x, y) {
    const row = x >= this.gutter && x <= this.right && y >= AXIS_HEIGHT && this.rows[this.rowIndexAt(y)];
    const piece = row?.pieces?.[indexAt(row.pieces, this.timeAt(x))];
    return piece?.start <= this.timeAt(x) ? piece : undefined;
  }
}
