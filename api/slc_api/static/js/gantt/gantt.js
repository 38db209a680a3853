// The Gantt chart: wires the pointer, the keyboard and the buttons to the viewport and the canvas.

import { h, onResize, render, setAvailable } from "../ui/dom.js";
import { button, card } from "../ui/parts.js";
import { finder } from "./finder.js";
import { legendKeys, workload } from "./legend.js";
import { overview } from "./overview.js";
import { paint } from "./paint.js";
import { pieceAfterKey } from "./rows.js";
import { details, tooltip } from "./tooltip.js";
import { Viewport } from "./viewport.js";

const ZOOM_STEP = 2;
const ZOOM_KEYS = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP, 0: 0 };
const REVEALED_WIDTH = 70;
const HELP = "Point at a job for its details, or use the arrow keys.";

export function gantt(signal) {
  let chosen;
  let frame = 0;
  const canvas = h("canvas");
  const sheet = h("div", {}, canvas);
  const help = h("p.hint", { id: "gantt-help" }, HELP);
  const scroller = h(
    "div.scroller",
    { tabindex: 0, role: "application", "aria-label": "Gantt chart", "aria-describedby": help.id },
    sheet,
  );
  const view = new Viewport(scroller, sheet);
  const tip = tooltip(view);
  const strip = overview(view);
  const spoken = h("p.unseen", { role: "status" });
  const lead = h("p.lead");
  const legend = h("p.legend");
  const zoomButton = (text, label, factor) =>
    button("button.small", text, () => zoomBy(factor), { "aria-label": label });
  const [zoomOut, zoomIn, fit] = [
    zoomButton("−", "Zoom out", 1 / ZOOM_STEP),
    zoomButton("+", "Zoom in", ZOOM_STEP),
    zoomButton("Fit", null, 0),
  ];
  const tools = h(
    "div.buttons",
    {},
    finder(view, (piece) => (piece ? zoomTo(piece) : choose(undefined))),
    zoomOut,
    zoomIn,
    fit,
  );
  const chart = h("div.gantt", {}, scroller, tip.element, spoken, h("footer", {}, help, legend));
  const element = card("Schedule", tools, lead, strip.element, chart);

  function draw() {
    frame = 0;
    if (!scroller.clientWidth || !view.plan) return;
    view.layOut();
    render(legend, legendKeys(view, paint(canvas, view, { chosen })));
    strip.draw();
    tip.show(chosen);
    for (const each of [zoomOut, fit]) setAvailable(each, view.zoom > 1);
    setAvailable(zoomIn, view.zoom < view.mostZoom);
  }

  function redraw() {
    frame ||= requestAnimationFrame(draw);
  }

  function zoomBy(factor, x) {
    view.zoomTo(view.zoom * factor, x);
    redraw();
  }

  function choose(piece) {
    if (piece !== chosen) redraw();
    chosen = piece;
  }

  function goTo(piece) {
    view.scrollTo(piece);
    render(spoken, [piece.job, ...details(piece, view)].join(". "));
    choose(piece);
  }

  /** Bring a piece into sight, wide enough to be seen. */
  function zoomTo(piece) {
    zoomBy(Math.max(1 / view.zoom, REVEALED_WIDTH / (piece.time * view.scale)));
    goTo(piece);
  }

  /** A job that was cut short may have two pieces on one machine. */
  function pieceOf({ job, machine, start }) {
    const pieces = view.rows[machine - 1]?.pieces.filter((piece) => piece.job === job) ?? [];
    return pieces.find((piece) => piece.start === start) ?? pieces[0];
  }

  function firstInSight() {
    const inSight = view.rows[Math.ceil(view.top / view.rowHeight)]?.pieces.find(
      ({ end }) => view.x(end) > view.gutter,
    );
    return inSight ?? view.rows.find(({ pieces }) => pieces.length).pieces[0];
  }

  function onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const next = pieceAfterKey(view.rows, chosen ?? firstInSight(), event.key, view.rowsInSight);
    if (next) goTo(chosen ? next : firstInSight());
    else if (event.key in ZOOM_KEYS) zoomBy(ZOOM_KEYS[event.key], chosen && view.x((chosen.start + chosen.end) / 2));
    else if (event.key === "Escape") choose(undefined);
    else return;
    event.preventDefault();
  }

  function onWheel(event) {
    // A pinch on a trackpad arrives as a wheel with Ctrl.
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoomBy(ZOOM_STEP ** Math.max(-1, Math.min(1, -event.deltaY / 100)), event.offsetX);
  }

  for (const type of ["pointermove", "pointerdown"])
    canvas.addEventListener(type, (event) => choose(view.pieceAt(event.offsetX, event.offsetY)));
  canvas.addEventListener(
    "pointerleave",
    (event) => event.pointerType === "touch" || scroller.matches(":focus-visible") || choose(undefined),
  );
  canvas.addEventListener("wheel", onWheel, { passive: false });
  scroller.addEventListener("keydown", onKey);
  scroller.addEventListener("focus", () => !chosen && scroller.matches(":focus-visible") && goTo(firstInSight()));
  scroller.addEventListener("blur", () => choose(undefined));
  scroller.addEventListener("scroll", redraw);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw, { signal });
  onResize(element, signal, redraw);

  return {
    element,
    show(result, run, rows) {
      element.hidden = result.makespan === null;
      chart.hidden = tools.hidden = !result.makespan;
      view.setSchedule(rows, result);
      chosen &&= pieceOf(chosen);
      render(lead, workload(rows, run.size.machines));
      draw();
    },
    /** Go to the piece that has this `job` and `machine`. */
    reveal(entry) {
      zoomTo(pieceOf(entry));
      scroller.focus({ preventScroll: true });
      element.scrollIntoView({ block: "nearest" });
    },
  };
}
