// A table's cells as in a spreadsheet, with the role of each row and column. Roles and cells can be changed.

import { keys } from "../service/spec.js";
import { h, onResize } from "../ui/dom.js";
import { pager } from "../ui/pager.js";
import { userText } from "../ui/parts.js";
import { capitalised, keyInWords } from "../ui/words.js";

const PAGE_ROWS = 20;
const WIDEST_CELL = 22;
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], Enter: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const ROLE_NAMES = { ignore: "Left out", name: "Names" };

// Such a row stands apart from the columns, and is read whatever their roles are.
const isSetting = (role) => ["machines", "machine", "setting"].includes(role) || keys.instance.has(role);

const roleName = (role) => ROLE_NAMES[role] ?? capitalised(keys.jobs.get(role)?.caption ?? keyInWords(role));
const letters = (index) =>
  (index < 26 ? "" : letters(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));

function cellTag(rowRole, columnRole) {
  if (rowRole === "ignore" || (columnRole === "ignore" && !isSetting(rowRole))) return "td.left-out";
  return rowRole === "header" || columnRole === "name" ? "td.name" : "td";
}

/** `roleChosen(key, role)` and `edited(row, column, text)` hear of corrections. Rows and columns count from 0. */
export function grid(signal, { roleChosen, edited }) {
  let table, faultyCell;
  let page = 0;
  let drawing = false;
  const [head, body] = [h("thead"), h("tbody")];
  const sheet = h(
    "table.sheet",
    { "aria-label": "The file's cells", onchange, onkeydown, onfocusin, onfocusout },
    head,
    body,
  );
  const foot = pager("Pages of the file", ["Previous", "Next"], (step) => draw(page + step));
  const scroller = h("div.sheet-scroller", {}, sheet);
  // Many systems show no scroll bar until it is used.
  const more = h("p.hint", { hidden: true }, "The table has more columns: scroll sideways to see them.");
  for (const part of [scroller, sheet])
    onResize(part, signal, () => (more.hidden = scroller.scrollWidth <= scroller.clientWidth));
  const controlAt = (row, column) => sheet.querySelector(`[data-row="${row}"][data-column="${column}"]`);
  const positionOf = ({ dataset }) => [Number(dataset.row), Number(dataset.column)];

  function onchange({ target }) {
    if (target.matches("select")) roleChosen(target.dataset.key, target.value);
  }

  function commit(input) {
    if (drawing || input.value === input.defaultValue) return;
    input.defaultValue = input.value;
    edited(...positionOf(input), input.value);
  }

  function onfocusout({ target }) {
    if (target.matches("input")) commit(target);
  }

  /** The cells are one stop for the Tab key, which is the cell last used. */
  function onfocusin({ target }) {
    if (!target.matches("input")) return;
    for (const input of body.querySelectorAll("input[tabindex='0']")) input.tabIndex = -1;
    target.tabIndex = 0;
  }

  /** Left and right leave a cell only from the end of its text, or while all of it is selected. */
  function onkeydown(event) {
    const { target, key } = event;
    if (!target.matches("input") || event.shiftKey || event.altKey) return;
    if (key === "Escape") target.value = target.defaultValue;
    if (key === "Enter") commit(target);
    if (!(key in MOVES)) return;
    if (key === "ArrowLeft" && target.selectionStart > 0) return;
    if (key === "ArrowRight" && target.selectionEnd < target.value.length) return;
    const [row, column] = positionOf(target).map((at, axis) => at + MOVES[key][axis]);
    const next = row >= 0 && column >= 0 && controlAt(row, column);
    if (!next) return;
    event.preventDefault();
    next.focus();
    next.select();
  }

  /** Drawing replaces every control. The function returned gives the focus back, with any text half typed. */
  function keepFocus() {
    const old = document.activeElement;
    if (!sheet.contains(old) || !old.matches("input, select")) return () => {};
    const { value, defaultValue, selectionStart, selectionEnd } = old;
    drawing = true;
    return () => {
      drawing = false;
      const control = controlAt(...positionOf(old));
      control?.focus();
      if (!control?.matches("input")) return;
      if (value !== defaultValue) control.value = value;
      control.setSelectionRange(selectionStart, selectionEnd);
    };
  }

  function heading(scope, title, line, choices, [row, column]) {
    const option = ([role, meaning]) =>
      h("option", { value: role, title: meaning, selected: role === line.role }, roleName(role));
    const attributes = {
      "aria-label": `Role of ${line?.key}`,
      "data-key": line?.key,
      "data-row": row,
      "data-column": column,
    };
    const role =
      line &&
      (line.role in (choices ?? {})
        ? h("select", attributes, Object.entries(choices).map(option))
        : h("span.fixed", {}, roleName(line.role)));
    const unit = line?.unit && h("span.unit", {}, userText(line.unit));
    return h(
      line?.why ? "th.guessed" : "th",
      { scope, title: line?.why },
      h("div", {}, h("span.index", {}, title), role, unit),
    );
  }

  function draw(wantedPage) {
    const { cells, choices, cut } = table;
    page = Math.max(0, Math.min(wantedPage, Math.ceil(cells.length / PAGE_ROWS) - 1));
    const first = page * PAGE_ROWS;
    const shown = cells.slice(first, first + PAGE_ROWS);
    const [rows, columns] = [table.rows, table.columns].map(
      (lines) => new Map(lines.map((line) => [line.index, line])),
    );
    const widths = (cells[0] ?? []).map((_, column) =>
      Math.min(WIDEST_CELL, Math.max(3, ...shown.map((row) => row[column].length))),
    );

    function cell(text, row, column) {
      const name = `${letters(column)}${row + 1}`;
      return h(
        cellTag(rows.get(row)?.role, columns.get(column)?.role),
        {},
        h("input", {
          value: text,
          size: widths[column],
          readonly: cut,
          spellcheck: "false",
          tabindex: row === first && column === 0 ? 0 : -1,
          "aria-label": `Cell ${name}`,
          "aria-invalid": name === faultyCell && "true",
          "data-row": row,
          "data-column": column,
        }),
      );
    }

    const restoreFocus = keepFocus();
    const titles = widths.map((_, column) =>
      heading("col", letters(column), columns.get(column), choices.columns, [-1, column]),
    );
    head.replaceChildren(h("tr", {}, h("td"), titles));
    const lines = shown.map((texts, offset) => {
      const row = first + offset;
      return h(
        "tr",
        {},
        heading("row", row + 1, rows.get(row), choices.rows, [row, -1]),
        texts.map((text, column) => cell(text, row, column)),
      );
    });
    body.replaceChildren(...lines);
    restoreFocus();
    foot.show(
      `Rows ${first + 1}–${first + shown.length} of ${cells.length}`,
      page > 0,
      first + shown.length < cells.length,
    );
  }

  return {
    element: h("div.paged-table", {}, more, scroller, foot.element),
    rewind: () => (page = 0),
    /** `place` is where the file's error is, if it has one. That cell is marked, and its page is shown. */
    show(newTable, place) {
      const [, name, row] = place?.match(/cell ([A-Z]+(\d+))$/) ?? [];
      const isNew = name && name !== faultyCell;
      [table, faultyCell] = [newTable, name];
      draw(isNew ? Math.floor((row - 1) / PAGE_ROWS) : page);
    },
  };
}
