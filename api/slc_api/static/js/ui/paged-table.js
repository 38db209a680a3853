// A table that sorts and filters, and holds only one page of its rows in the document.

import { h, render } from "./dom.js";
import { number } from "./format.js";
import { pager } from "./pager.js";
import { scrollable, tableHead, tableRow } from "./parts.js";

const byText = new Intl.Collator(undefined, { numeric: true }).compare;
// In a shorter table every name is seen at a glance.
const FEWEST_TO_FILTER = 6;

/** Sorted by `key`, with `direction` 1 or -1. Items that have no value come last either way. */
function sorted(items, key, direction) {
  const keyed = items.map((item) => [key(item) ?? null, item]);
  keyed.sort(([one], [other]) => {
    if (one === null || other === null) return (one === null) - (other === null);
    return direction * (typeof one === "string" ? byText(one, other) : one - other);
  });
  return keyed.map(([, item]) => item);
}

/** With `nameOf`, the table can be filtered by name. `tools` stand beside the filter. */
export function pagedTable({ label, nameOf, tools, pageSize = 10 }) {
  let [items, ordered, matches, columns] = [[], [], [], []];
  let order = { title: null, direction: 0 };
  let page = 0;

  const searchLabel = `Find in ${label.toLowerCase()}`;
  const search = h("input", { type: "search", placeholder: "Filter by name", "aria-label": searchLabel, hidden: true });
  const [head, body] = [h("thead"), h("tbody")];
  const table = h("table.stacking", { "aria-label": label }, head, body);
  const empty = h("p.empty", { role: "status" });
  const foot = pager(`Pages of ${label.toLowerCase()}`, ["Previous", "Next"], (step) => turnTo(page + step));

  function turnTo(wanted) {
    page = Math.max(0, Math.min(wanted, Math.ceil(matches.length / pageSize) - 1));
    const first = page * pageSize;
    const shown = matches.slice(first, first + pageSize);
    const rows = shown.map((item) => tableRow(columns, item));
    render(body, rows);
    table.hidden = shown.length === 0;
    render(empty, table.hidden && items.length > 0 && "No name matches.");
    const last = first + shown.length;
    foot.show(`${number(first + 1)}–${number(last)} of ${number(matches.length)}`, page > 0, last < matches.length);
  }

  function filter(wantedPage) {
    const text = search.hidden ? "" : search.value.trim().toLowerCase();
    matches = text ? ordered.filter((item) => nameOf(item).toLowerCase().includes(text)) : ordered;
    turnTo(wantedPage);
  }

  function sort(wantedPage) {
    const index = order.direction ? columns.findIndex(({ title }) => title === order.title) : -1;
    ordered = index < 0 ? items : sorted(items, columns[index].key, order.direction);
    head.querySelectorAll("th").forEach((cell, position) => {
      cell.ariaSort = position !== index ? null : order.direction > 0 ? "ascending" : "descending";
    });
    filter(wantedPage);
  }

  /** Each press of a heading goes on from ascending to descending to the first order. */
  function sortBy(title) {
    order = { title, direction: title === order.title && order.direction ? Math.min(0, -order.direction) : 1 };
    sort(0);
  }

  search.addEventListener("input", () => filter(0));
  return {
    element: h("div.paged-table", {}, h("div.table-tools", {}, search, tools), scrollable(table), empty, foot.element),
    rewind: () => turnTo(0),
    turnToItem(item) {
      if (!matches.includes(item)) search.value = "";
      filter(0);
      turnTo(Math.floor(matches.indexOf(item) / pageSize));
    },
    /**
     * Show new rows, keeping the reader's page, order and filter.
     * A column is `{title, numeric, cell(item)}`, and can be sorted if it has `key(item)`.
     */
    show(newItems, newColumns) {
      const titles = (list) => list.map(({ title }) => title).join();
      if (titles(newColumns) !== titles(columns)) head.replaceChildren(...tableHead(newColumns, sortBy).children);
      [items, columns] = [newItems, newColumns];
      search.hidden = !nameOf || items.length < FEWEST_TO_FILTER;
      sort(page);
    },
  };
}
