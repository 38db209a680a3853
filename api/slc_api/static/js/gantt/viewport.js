// Which part of the chart is in sight. The browser scrolls an empty sheet of the whole chart's size,
// and a canvas of the window's size stays in front of it.

import { AXIS_HEIGHT, Layout } from "./layout.js";

const MOST_HEIGHT = 420;
// Browsers cannot scroll an element much wider than this.
const MOST_WIDTH = 8e6;

export class Viewport extends Layout {
  constructor(scroller, sheet) {
    super();
    this.scroller = scroller;
    this.sheet = sheet;
  }

  /** Measure again, after the schedule, the zoom or the window changed. */
  layOut() {
    const tallest = this.plan.detailed ? 92 : 44; // the first leaves room for names that stand upright
    this.rowHeight = Math.max(20, Math.min(tallest, Math.floor(MOST_HEIGHT / this.rows.length)));
    const fullHeight = AXIS_HEIGHT + this.rows.length * this.rowHeight;
    this.height = Math.min(fullHeight, AXIS_HEIGHT + MOST_HEIGHT);
    this.sheet.style.height = `${fullHeight}px`;
    this.scrollsDown = fullHeight > this.height;
    this.scroller.style.maxHeight = this.scrollsDown ? `${this.height}px` : "";
    this.fit(this.scroller.clientWidth);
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

  /** Zoom, keeping still the time that is under `x`. */
  zoomTo(zoom, x = this.gutter + this.plotWidth / 2) {
    const time = this.timeAt(x);
    this.zoom = Math.max(1, Math.min(zoom, this.mostZoom));
    this.layOut();
    this.scroller.scrollLeft = (time - this.origin) * this.scale - (x - this.gutter);
    this.readScroll();
  }

  scrollTo(piece) {
    const [from, to, top] = [this.x(piece.start), this.x(piece.end), this.y(piece.machine - 1)];
    if (from < this.gutter || to > this.right) this.scroller.scrollLeft += (from + to - this.gutter - this.right) / 2;
    this.scroller.scrollTop += Math.min(0, top - AXIS_HEIGHT) + Math.max(0, top + this.rowHeight - this.height);
    this.readScroll();
  }
}
