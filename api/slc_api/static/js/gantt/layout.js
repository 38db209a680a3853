// Where times and machines fall in a chart, on the screen or on paper.

import { indexAt } from "./rows.js";

export const AXIS_HEIGHT = 28;
const LOAD_WIDTH = 52;
const CHARACTER_WIDTH = 7;
const WIDE_ENOUGH_FOR_WORDS = 520;
// A later deadline would squeeze the schedule into a corner.
const LATEST_DEADLINE_SHOWN = 3;

export class Layout {
  rows = [];
  makespan = 1;
  deadline = null;
  horizon = 1;
  zoom = 1;
  left = 0;
  top = 0;

  /** Take the rows to draw. The `horizon` is the time at the chart's right edge. */
  setSchedule(rows, { makespan, deadline, time_unit: unit }) {
    Object.assign(this, { rows, deadline, unit, makespan: makespan || 1 });
    this.horizon = Math.max(this.makespan, deadline <= LATEST_DEADLINE_SHOWN * makespan ? deadline : 0);
  }

  /** Share `width` among the machines' names, the bars and the loads. */
  fit(width) {
    this.width = width;
    this.nameKey = width >= WIDE_ENOUGH_FOR_WORDS ? "name" : "shortName";
    const longest = this.rows.reduce((most, row) => Math.max(most, row[this.nameKey].length), 0);
    this.gutter = Math.round(Math.min(18 + CHARACTER_WIDTH * longest, width / 3.5));
    this.right = width - LOAD_WIDTH;
    this.plotWidth = Math.max(1, this.right - this.gutter);
    this.scale = (this.plotWidth * this.zoom) / this.horizon;
  }

  x(time) {
    return this.gutter + time * this.scale - this.left;
  }

  y(rowIndex) {
    return AXIS_HEIGHT + rowIndex * this.rowHeight - this.top;
  }

  timeAt(x) {
    return (x - this.gutter + this.left) / this.scale;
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
