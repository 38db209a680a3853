// Small pieces that several views share.

import { h, isAvailable } from "./dom.js";
import { count, number } from "./format.js";
import { forThePage } from "./messages.js";

const MOST_UNFOLDED = 12;

/** A user's own text, kept from reordering or overflowing what stands around it. */
export function userText(text) {
  return h("bdi.user-text", {}, text);
}

export function pageTitle(...content) {
  return h("h1", { tabindex: -1 }, content);
}

/** A titled panel. `tools` stand beside the title. */
export function card(title, tools, ...content) {
  return h("section.card", { "aria-label": title }, h("header", {}, h("h2", {}, title), tools), content);
}

/** `tone` is "error", "warning" or "info". */
export function notice(tone, title, ...content) {
  return h(`div.notice.${tone}`, {}, h("strong", {}, title), content);
}

export function problemNotice(title, error) {
  return notice("error", title, h("p", {}, userText(forThePage(error.message))));
}

/** A labelled control, with an optional hint and an optional unit or second control beside it. */
export function field(label, control, { hint, beside } = {}) {
  const hintId = `${control.id}-hint`;
  if (hint) control.setAttribute("aria-describedby", hintId);
  return h(
    "div.field",
    {},
    h("label", { for: control.id }, label),
    beside ? h("div.joined", {}, control, beside) : control,
    hint && h("p.hint", { id: hintId }, hint),
  );
}

/** A button that calls `action` unless it is marked as unavailable. */
export function button(tag, label, action, attributes) {
  const onclick = (event) => isAvailable(event.currentTarget) && action();
  return h(tag, { type: "button", onclick, ...attributes }, label);
}

export function bullets(items) {
  return h(
    "ul",
    {},
    items.map((item) => h("li", {}, userText(item))),
  );
}

/** The first few of `lines`, each list made by `listed`, and the rest on request. */
export function folded(lines, listed = bullets) {
  if (lines.length <= MOST_UNFOLDED) return listed(lines);
  const rest = lines.slice(MOST_UNFOLDED - 2);
  const more = h("details.more", {}, h("summary", {}, `and ${number(rest.length)} more`), listed(rest));
  return [listed(lines.slice(0, -rest.length)), more];
}

export function warningsNotice(warnings) {
  return warnings.length > 0 && notice("warning", count(warnings.length, "warning"), bullets(warnings.map(forThePage)));
}

/** A table's head. With `sortBy`, the title of each column that has a `key` is a button that calls it. */
export function tableHead(columns, sortBy) {
  const cell = ({ title, numeric, key }) =>
    h(
      numeric ? "th.number" : "th",
      { scope: "col" },
      sortBy && key ? button("button.sort", title, () => sortBy(title)) : title,
    );
  return h("thead", {}, h("tr", {}, columns.map(cell)));
}

/** Each cell carries its column's title, which a narrow screen shows beside it. A `wide` column holds sentences. */
export function tableRow(columns, item) {
  const cell = ({ title, numeric, wide, cell }) =>
    h(numeric ? "td.number" : wide ? "td.wide" : "td", { "data-title": title }, cell(item));
  return h("tr", {}, columns.map(cell));
}

export function nameColumn(title, key) {
  return { title, key, cell: (item) => userText(key(item) ?? "–") };
}

export function numberColumn(title, unit, key) {
  return { title: unit ? `${title} (${unit})` : title, numeric: true, key, cell: (item) => number(key(item)) };
}

/** Lets a table that is too wide scroll sideways, and then makes it a stop for the keyboard. */
export function scrollable(table) {
  const scroller = h("div.table-scroller", {}, table);
  new ResizeObserver(() => (scroller.tabIndex = scroller.scrollWidth > scroller.clientWidth ? 0 : -1)).observe(table);
  return scroller;
}

/** A modal question. The safe answer comes first, so that it has the focus unless there is a field. */
export function question(title, content, [refusal, confirmation], confirmed) {
  const dialog = h("dialog", { "aria-label": title });
  const dismiss = button("button", refusal, () => dialog.close());
  const onsubmit = (event) => {
    event.preventDefault();
    dialog.close();
    confirmed();
  };
  dialog.append(
    h("form.stack", { onsubmit }, h("h2", {}, title), content, h("div.buttons", {}, dismiss, confirmation)),
  );
  return dialog;
}
