// Every machine's load in one strip, for when the chart cannot show them all. Pointing at it scrolls the chart.

import { h, render } from "../ui/dom.js";
import { number } from "../ui/format.js";
import { clearedCanvas } from "./canvas.js";
import { AXIS_HEIGHT } from "./layout.js";

const HEIGHT = 36;
const SPACED_COLUMN = 6;

export function overview(view) {
  const canvas = h("canvas", { "aria-hidden": "true" });
  const caption = h("p.hint");
  const element = h("div.overview", { hidden: true }, canvas, caption);

  function scrollUnder(event) {
    if (!event.buttons) return;
    const rowIndex = (event.offsetX / view.width) * view.rows.length;
    view.scroller.scrollTop = (rowIndex - view.rowsInSight / 2) * view.rowHeight;
  }

  canvas.addEventListener("pointermove", scrollUnder);
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    scrollUnder(event);
  });

  /** A column for each machine, or for each pixel's least loaded one, so that no idle time is hidden. */
  function paintLoads(context) {
    const columns = Math.min(view.rows.length, view.width);
    const loads = new Float64Array(columns).fill(Infinity);
    view.rows.forEach((row, index) => {
      const column = Math.floor((index * columns) / view.rows.length);
      loads[column] = Math.min(loads[column], row.load);
    });
    const edge = (column) => Math.round((column * view.width) / columns);
    const space = view.width / columns >= SPACED_COLUMN ? 1 : 0;
    loads.forEach((load, column) => {
      context.fillRect(edge(column), HEIGHT, edge(column + 1) - edge(column) - space, -HEIGHT * load);
    });
  }

  return {
    element,
    draw() {
      element.hidden = !view.scrollsDown;
      if (element.hidden) return;
      const { context, colour } = clearedCanvas(canvas, view.width, HEIGHT);
      context.fillStyle = colour("bar-band");
      paintLoads(context);
      const [first, last] = [
        view.rowIndexAt(AXIS_HEIGHT),
        Math.min(view.rowIndexAt(view.height - 1), view.rows.length - 1),
      ];
      const perRow = view.width / view.rows.length;
      context.strokeStyle = colour("ink");
      context.lineWidth = 2;
      context.strokeRect(first * perRow + 1, 1, Math.max(2, (last - first + 1) * perRow - 2), HEIGHT - 2);
      const inSight = `${number(first + 1)}–${number(last + 1)} are shown below; drag here or scroll for others.`;
      render(caption, `The load of all ${number(view.rows.length)} machines. ${inSight}`);
    },
  };
}
