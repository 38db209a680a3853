// Small pieces that several views share.

import { h } from "./dom.js";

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
  return notice("error", title, h("p", {}, userText(error.message)));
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

/** A table's head. A column is `{title, numeric}`. */
export function tableHead(columns) {
  const cell = ({ title, numeric }) => h(numeric ? "th.number" : "th", { scope: "col" }, title);
  return h("thead", {}, h("tr", {}, columns.map(cell)));
}
