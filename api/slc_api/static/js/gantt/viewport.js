// Which part of the chart is in sight. The browser scrolls an empty sheet of the whole chart's size,
// and a canvas of the window's size stays in front of it.

import { indexAt } from "./rows.js";

export const AXIS_HEIGHT = 28;
const END_MARGIN = 14;
const MOST_HEIGHT = 420;
// Browsers cannot scroll an element much wider than this.
const MOST_WIDTH = 8e6;
const WIDE_ENOUGH_FOR_WORDS = 520;

export class Viewport {
  rows = [];
  makespan = 1;
  zoom = 1;

  constructor(scroller, sheet) {
    this.scroller = scroller;
    this.sheet = sheet;
  }

  /** Measure again, after the schedule, the zoom or the window changed. */
  layOut() {
    this.rowHeight = Math.max(20, Math.min(44, Math.floor(MOST_HEIGHT / this.rows.length)));
    const fullHeight = AXIS_HEIGHT + this.rows.length * this.rowHeight;
    this.height = Math.min(fullHeight, AXIS_HEIGHT + MOST_HEIGHT);
    this.sheet.style.height = `${fullHeight}px`;
    this.scrollsDown = fullHeight > this.height;
    this.scroller.style.maxHeight = this.scrollsDown ? `${this.height}px` : "";
    this.width = this.scroller.clientWidth;
    this.rowLabel = this.width >= WIDE_ENOUGH_FOR_WORDS ? "Machine " : "M";
    this.gutter = 20 + 7 * `${this.rowLabel}${this.rows.length}`.length;
    this.plotWidth = Math.max(1, this.width - this.gutter - END_MARGIN);
    this.scale = (this.plotWidth * this.zoom) / this.makespan;
    this.sheet.style.width = this.zoom > 1 ? `${this.width + this.plotWidth * (this.zoom - 1)}px` : "";
    this.height = this.scroller.clientHeight;
    this.readScroll();
  }

  readScroll() {
    this.left = this.scroller.scrollLeft;
    this.top = this.scroller.scrollTop;
  }

  get mostZoom() {
    return MOST_WIDTH / this.plotWidth;
  }

  get rowsInSight() {
    return Math.floor((this.height - AXIS_HEIGHT) / this.rowHeight);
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

  jobAt(x, y) {
    const row = x >= this.gutter && y >= AXIS_HEIGHT ? this.rows[this.rowIndexAt(y)] : undefined;
    return row?.[indexAt(row, this.timeAt(x))];
  }

  /** Zoom, keeping in place the time that is under `x`. */
  zoomTo(zoom, x = this.gutter + this.plotWidth / 2) {
    const time = this.timeAt(x);
    this.zoom = Math.max(1, Math.min(zoom, this.mostZoom));
    this.layOut();
    this.scroller.scrollLeft = time * this.scale - (x - this.gutter);
    this.readScroll();
  }

  scrollTo(job) {
    const [from, to, top] = [this.x(job.start), this.x(job.end), this.y(job.machine - 1)];
    if (from < this.gutter || to > this.width) this.scroller.scrollLeft += (from + to - this.gutter - this.width) / 2;
    this.scroller.scrollTop += Math.min(0, top - AXIS_HEIGHT) + Math.max(0, top + this.rowHeight - this.height);
    this.readScroll();
  }
}
