// The runs, newest first, a page at a time and kept up to date.

import { TIMEOUT_MS, poll } from "../service/poll.js";
import { request } from "../service/request.js";
import { liveWorkers } from "../service/workers.js";
import { h, render } from "../ui/dom.js";
import { pager } from "../ui/pager.js";
import { button, card, problemNotice, tableHead } from "../ui/parts.js";
import { isActive } from "../ui/words.js";
import { COLUMNS, runRow } from "./run-row.js";

const PAGE_SIZE = 10;
const FILTERS = {
  "": "All runs",
  queued: "Queued",
  running: "Running",
  succeeded: "Finished",
  cancelled: "Cancelled",
  failed: "Failed",
};

const FIRST_PAGE = { state: "", q: "", cursors: [] };

// Outlives the view, so that coming back from a run finds the same page. `cursors` leads to it from the first.
let position = FIRST_PAGE;
// The ids of the runs to compare, which may be on several pages.
const chosen = new Set();

/** Put `rows` into `body`, moving as few as possible: a moved row loses the focus. */
function arrange(body, rows) {
  for (const row of [...body.children]) if (!rows.includes(row)) row.remove();
  rows.forEach((row, index) => body.children[index] === row || body.insertBefore(row, body.children[index] ?? null));
}

function emptyState() {
  if (position.q) return h("strong", {}, "No run matches");
  return position.state
    ? h("strong", {}, `No ${FILTERS[position.state].toLowerCase()} runs`)
    : [h("strong", {}, "No runs yet"), h("p", {}, "Pick an example and press Solve to see how it works.")];
}

export function runList(signal) {
  let page = null;
  let rows = new Map();

  const choices = Object.entries(FILTERS).map(([value, label]) =>
    h("option", { value, selected: value === position.state }, label),
  );
  const filter = h(
    "select.small",
    { "aria-label": "Show", onchange: () => goTo({ ...position, state: filter.value, cursors: [] }) },
    choices,
  );
  const search = h("input", {
    type: "search",
    placeholder: "Search runs",
    "aria-label": "Search runs",
    value: position.q,
    oninput: () => goTo({ ...position, q: search.value.trim(), cursors: [] }),
  });
  const selection = h("div.selection.optional");
  const body = h("tbody");
  const table = h("table.runs", { "aria-label": "Runs", hidden: true }, tableHead(COLUMNS), body);
  const empty = h("div.empty.roomy", {}, "Loading…");
  const message = h("div", { role: "alert" });
  const foot = pager("Pages of runs", ["Newer", "Older"], (step) => {
    const { cursors } = page.position;
    goTo({ ...page.position, cursors: step > 0 ? [...cursors, page.next_cursor] : cursors.slice(0, -1) });
  });

  function goTo(newPosition) {
    position = newPosition;
    refresh();
  }

  function choose(id, wanted) {
    if (wanted) chosen.add(id);
    else chosen.delete(id);
    show();
  }

  function clearSelection() {
    chosen.clear();
    show();
    search.focus();
  }

  function showSelection() {
    const compare =
      chosen.size > 1
        ? h("a.button.primary", { href: `#/compare/${[...chosen].join()}` }, `Compare ${chosen.size} runs`)
        : h("span.hint", {}, "Choose another run to compare this one with.");
    render(selection, chosen.size > 0 && [compare, button("button", "Clear", clearSelection)]);
  }

  function show() {
    if (!page) return;
    showSelection();
    rows = new Map(page.runs.map((run) => [run.id, rows.get(run.id) ?? runRow(run, choose)]));
    for (const run of page.runs) rows.get(run.id).show(run, liveWorkers.get() === 0, chosen.has(run.id));
    arrange(
      body,
      [...rows.values()].map((row) => row.element),
    );
    table.hidden = rows.size === 0;
    render(empty, table.hidden && emptyState());
    const number = page.position.cursors.length + 1;
    foot.show(`Page ${number}`, number > 1, Boolean(page.next_cursor));
  }

  /** A chosen run that is not on this page may have been deleted, here or elsewhere. */
  async function forgetDeleted(listed) {
    const forget = (id) => (error) => (error.status === 404 ? chosen.delete(id) : Promise.reject(error));
    const elsewhere = [...chosen].filter((id) => !listed.some((run) => run.id === id));
    await Promise.all(
      elsewhere.map((id) => request(`v1/runs/${id}`, { signal, timeout: TIMEOUT_MS }).catch(forget(id))),
    );
  }

  async function fetchPage() {
    const asked = position;
    const query = { state: asked.state, q: asked.q, limit: PAGE_SIZE, cursor: asked.cursors.at(-1) };
    const reply = await request("v1/runs", { query, signal, timeout: TIMEOUT_MS });
    await forgetDeleted(reply.runs);
    if (asked !== position) return 0;
    if (reply.runs.length === 0 && asked.cursors.length > 0) {
      position = { ...asked, cursors: asked.cursors.slice(0, -1) };
      return 0;
    }
    page = { ...reply, position: asked };
    show();
    return page.runs.some(isActive) ? 1000 : 3000;
  }

  const refresh = poll(fetchPage, signal, (error) =>
    render(message, error && problemNotice("The runs cannot be listed", error)),
  );
  liveWorkers.watch(show, signal);
  return card("Runs", h("div.table-tools", {}, search, filter), message, table, empty, foot.element, selection);
}

/** A new run is on the first page of the whole list, so the list should open there. */
export function rewindRunList() {
  position = FIRST_PAGE;
}
