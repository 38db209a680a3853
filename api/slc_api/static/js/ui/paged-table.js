// A table that holds one page of its rows in the document, so that a million cost no more than ten.

import { h, render } from "./dom.js";
import { number } from "./format.js";
import { pager } from "./pager.js";
import { tableHead } from "./parts.js";

/** A column is `{title, numeric, cell(item)}`. With `nameOf`, a table longer than a page can be searched. */
export function pagedTable({ label, columns, nameOf, pageSize = 10 }) {
  let items = [];
  let matches = [];
  let page = 0;
  let whenEmpty = "";

  const searchLabel = `Find in ${label.toLowerCase()}`;
  const search = h("input", { type: "search", placeholder: "Find by name", "aria-label": searchLabel, hidden: true });
  const body = h("tbody");
  const table = h("table", { "aria-label": label }, tableHead(columns), body);
  const empty = h("p.empty", { role: "status" });
  const foot = pager(`Pages of ${label.toLowerCase()}`, ["Previous", "Next"], (step) => turnTo(page + step));

  function turnTo(wanted) {
    page = Math.max(0, Math.min(wanted, Math.ceil(matches.length / pageSize) - 1));
    const first = page * pageSize;
    const shown = matches.slice(first, first + pageSize);
    const cell = (column, item) => h(column.numeric ? "td.number" : "td", {}, column.cell(item));
    render(
      body,
      shown.map((item) =>
        h(
          "tr",
          {},
          columns.map((column) => cell(column, item)),
        ),
      ),
    );
    table.hidden = shown.length === 0;
    render(empty, table.hidden && (items.length ? "No name matches." : whenEmpty));
    const last = first + shown.length;
    foot.show(`${number(first + 1)}–${number(last)} of ${number(matches.length)}`, page > 0, last < matches.length);
  }

  function filter(wantedPage) {
    const text = search.hidden ? "" : search.value.trim().toLowerCase();
    matches = text ? items.filter((item) => nameOf(item).toLowerCase().includes(text)) : items;
    turnTo(wantedPage);
  }

  search.addEventListener("input", () => filter(0));
  const scroller = h("div.table-scroller", {}, table);
  // A table wider than a phone must be a stop for the keyboard, or it could not be scrolled.
  new ResizeObserver(() => (scroller.tabIndex = scroller.scrollWidth > scroller.clientWidth ? 0 : -1)).observe(table);
  return {
    element: h("div.paged-table", {}, search, scroller, empty, foot.element),
    /** Show new rows, keeping the reader's page and search. */
    show(newItems, textWhenEmpty = "") {
      [items, whenEmpty] = [newItems, textWhenEmpty];
      search.hidden = !nameOf || items.length <= pageSize;
      filter(page);
    },
  };
}
