// The Gantt chart: wires the pointer, the keyboard and the buttons to the viewport and the canvas.

import { h, onResize, render, setAvailable } from "../ui/dom.js";
import { count, number } from "../ui/format.js";
import { card } from "../ui/parts.js";
import { overview } from "./overview.js";
import { paint } from "./paint.js";
import { jobAfterKey, rowsOf } from "./rows.js";
import { describe, tooltip } from "./tooltip.js";
import { Viewport } from "./viewport.js";

const ZOOM_STEP = 2;
const ZOOM_KEYS = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP, 0: 0 };
const REVEALED_WIDTH = 70;
const HELP = "Point at a job for its details, or use the arrow keys.";

function workload(rows, machines, makespan) {
  const busy = rows.filter((row) => row.length > 0);
  if (busy.length === 0) return "No job needs any time, so every machine stays idle.";
  const jobs = busy.reduce((sum, row) => sum + row.length, 0);
  const used = busy.reduce((sum, row) => sum + row.at(-1).end, 0) / (busy.length * makespan);
  // Rounded down, so that idle time is not rounded away.
  const percent = number(Math.floor(used * 1000 + 1e-3) / 10);
  const spare = machines > busy.length ? ` ${count(machines - busy.length, "other machine")} can stay idle.` : "";
  return `${count(jobs, "job")} on ${count(busy.length, "machine")}, busy ${percent}% of the time.${spare}`;
}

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
  const bandKey = h("span.band", { hidden: true }, "Short jobs: zoom in to see each");
  const finishKey = h("span.makespan");
  const zoomButton = (text, label, factor) =>
    h("button.small", { type: "button", "aria-label": label, onclick: () => zoomBy(factor) }, text);
  const [zoomOut, zoomIn, fit] = [
    zoomButton("−", "Zoom out", 1 / ZOOM_STEP),
    zoomButton("+", "Zoom in", ZOOM_STEP),
    zoomButton("Fit", null, 0),
  ];
  const tools = h("div.buttons", {}, zoomOut, zoomIn, fit);
  const chart = h(
    "div.gantt",
    {},
    scroller,
    tip.element,
    spoken,
    h("footer", {}, help, h("p.legend", {}, bandKey, finishKey)),
  );
  const element = card("Schedule", tools, lead, strip.element, chart);

  function draw() {
    frame = 0;
    if (!scroller.clientWidth) return;
    view.layOut();
    bandKey.hidden = !paint(canvas, view, chosen);
    strip.draw();
    tip.show(chosen);
    for (const button of [zoomOut, fit]) setAvailable(button, view.zoom > 1);
    setAvailable(zoomIn, view.zoom < view.mostZoom);
  }

  function redraw() {
    frame ||= requestAnimationFrame(draw);
  }

  function zoomBy(factor, x) {
    view.zoomTo(view.zoom * factor, x);
    redraw();
  }

  function choose(job) {
    if (job !== chosen) redraw();
    chosen = job;
  }

  function goTo(job) {
    view.scrollTo(job);
    render(spoken, describe(job));
    choose(job);
  }

  const jobNamed = (name) => view.rows.flat().find((job) => job.job === name);

  function firstInSight() {
    const row = view.rows[Math.ceil(view.top / view.rowHeight)];
    return row?.find((job) => view.x(job.end) > view.gutter) ?? view.rows.find((each) => each.length)[0];
  }

  function onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const next = jobAfterKey(view.rows, chosen ?? firstInSight(), event.key, view.rowsInSight);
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
    canvas.addEventListener(type, (event) => choose(view.jobAt(event.offsetX, event.offsetY)));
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
    show({ schedule, makespan }, run) {
      element.hidden = makespan === null;
      chart.hidden = tools.hidden = !makespan;
      view.rows = rowsOf(schedule, run.size.machines);
      view.makespan = makespan || 1;
      chosen &&= jobNamed(chosen.job);
      render(lead, workload(view.rows, run.size.machines, makespan));
      render(finishKey, `Makespan ${number(makespan)}`);
      draw();
    },
    /** Bring the job of this name into sight, wide enough to be seen. */
    reveal(name) {
      const job = jobNamed(name);
      const width = job.time * view.scale;
      if (width < REVEALED_WIDTH) zoomBy(REVEALED_WIDTH / width);
      goTo(job);
      scroller.focus({ preventScroll: true });
      element.scrollIntoView({ block: "nearest" });
    },
  };
}
