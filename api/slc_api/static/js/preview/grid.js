// A sheet's cells as in a spreadsheet, with the role of each row and column. Roles and cells can be changed.

import { keys } from "../service/spec.js";
import { h, onResize } from "../ui/dom.js";
import { forThePage } from "../ui/messages.js";
import { pager } from "../ui/pager.js";
import { button, userText } from "../ui/parts.js";
import { capitalised, keyInWords } from "../ui/words.js";
import { cellName, letters } from "./cells.js";
import { axisOf, moveDown } from "./corrections.js";
import { controlAt, positionOf, takeInput } from "./grid-input.js";

const PAGE_ROWS = 20;
const WIDEST_CELL = 22;
const ROLE_NAMES = { ignore: "Left out", name: "Names", key: "Joined by", equal: "Amount" };

// Such a row stands apart from the columns, and is read whatever their roles are.
const isSetting = (role) => ["machines", "machine", "setting"].includes(role) || keys.instance.has(role);

const roleName = (role) => ROLE_NAMES[role] ?? capitalised(keys.jobs.get(role)?.caption ?? keyInWords(role));

function cellTag(rowRole, columnRole, kind) {
  if (kind === "elsewhere") return "td.elsewhere";
  if (kind === "ignore" || rowRole === "ignore" || (columnRole === "ignore" && !isSetting(rowRole)))
    return "td.left-out";
  return rowRole === "header" || ["name", "key"].includes(columnRole) ? "td.name" : "td";
}

function heading(scope, title, line, tableChoices, [row, column]) {
  const choices = line?.choices ?? tableChoices;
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
    { scope, title: line?.why && forThePage(line.why) },
    h("div", {}, h("span.index", {}, title), role, unit),
  );
}

/** The roles in a table other than that of the jobs, in the shape that a sheet has them. */
function linesOfTable(table) {
  const axis = axisOf(table);
  const header = table.columns.length ? [{ index: table.top, role: "header" }] : [];
  return { rows: header, columns: [], [axis]: table.columns, choices: { [axis]: table.choices } };
}

/** Add empty cells until there are so many rows and columns. */
function grow(cells, height, width = 1) {
  const columns = Math.max(width, cells[0]?.length ?? 0);
  while (cells.length < height) cells.push([]);
  for (const row of cells) while (row.length < columns) row.push("");
}

/**
 * `correct(change)` is called with a function that makes a correction in the `Corrections` that it is given.
 * `isOnlyTable()` tells whether a table that is pasted over this one replaces the whole file.
 */
export function grid(signal, { correct, isOnlyTable }) {
  let view, table, faultyCell, unread, rowLastUsed;
  let page = 0;
  const [head, body] = [h("thead"), h("tbody")];
  const sheet = h("table.sheet", { "aria-label": "The file's cells", onchange, onfocusin }, head, body);
  const redraw = takeInput(sheet, { edited, pasted, goTo });
  const turnTo = (wanted) => redraw(() => draw(wanted));
  const foot = pager("Pages of the file", ["Previous", "Next"], (step) => turnTo(page + step));
  const add = button("button.small", "Add a row", addRow);
  const scroller = h("div.sheet-scroller", {}, sheet);
  // Many systems show no scroll bar until it is used.
  const more = h("p.hint", { hidden: true }, "The table has more columns: scroll sideways to see them.");
  for (const part of [scroller, sheet])
    onResize(part, signal, () => (more.hidden = scroller.scrollWidth <= scroller.clientWidth));

  const isOfJobs = () => !table || table.kind === "jobs";

  /** The kind of the chosen table, or "elsewhere" for a cell of another table on the sheet. */
  function kindAt(row, column) {
    const holds = ({ top, left, bottom, right }) => top <= row && row <= bottom && left <= column && column <= right;
    return table && !holds(table) && view.tables.some(holds) ? "elsewhere" : table?.kind;
  }

  function onchange({ target }) {
    if (target.matches("select")) correct((all) => all.chooseRole(view, target.dataset.key, target.value));
  }

  function onfocusin({ target }) {
    if (target.matches("input")) [rowLastUsed] = positionOf(target);
  }

  function goTo(row, column) {
    if (view.cells[row]?.[column] === undefined) return false;
    if (Math.floor(row / PAGE_ROWS) !== page) {
      document.activeElement.blur();
      turnTo(Math.floor(row / PAGE_ROWS));
    }
    controlAt(sheet, row, column).focus();
    return true;
  }

  /** The view is changed at once, since the service may be slow to answer, or away. */
  function edited(top, left, rows) {
    grow(view.cells, top + rows.length, left + Math.max(...rows.map((texts) => texts.length)));
    correct((all) => {
      for (const [down, texts] of rows.entries()) {
        for (const [across, text] of texts.entries()) {
          all.edit(view, top + down, left + across, text);
          view.cells[top + down][left + across] = text;
        }
      }
    });
  }

  /** A whole table is not taken as cells. It is pasted at A1, or it begins as this one's header does. */
  function pasted(top, left, rows) {
    const header = view.cells[view.rows.find(({ role }) => role === "header")?.index ?? 0];
    const isWhole = (top === 0 && left === 0) || rows[0].slice(0, 2).every((text, at) => text === header[at]);
    if (isWhole && rows.length > 1 && rows[0].length > 1 && isOnlyTable()) return false;
    edited(top, left, rows);
    turnTo(page);
    return true;
  }

  /** Under the cell last used, or else under the last job, or else under the table. */
  function addRow() {
    const lastJob = isOfJobs() ? view.rows.findLast(({ role }) => role === "job" || role === "constraint") : null;
    const last = rowLastUsed ?? lastJob?.index ?? table?.bottom ?? Infinity;
    const row = Math.min(last + 1, view.cells.length);
    correct((all) => all.insertRow(view, row));
    moveDown(view.rows, row);
    if (table && table.bottom >= row - 1) table.bottom += 1;
    view.cells.splice(row, 0, []);
    grow(view.cells, 0, view.cells[1]?.length);
    turnTo(page);
    goTo(row, 0);
  }

  function draw(wantedPage) {
    const { cells } = view;
    const { choices, ...own } = isOfJobs() ? view : linesOfTable(table);
    page = Math.max(0, Math.min(wantedPage, Math.ceil(cells.length / PAGE_ROWS) - 1));
    const first = page * PAGE_ROWS;
    const shown = cells.slice(first, first + PAGE_ROWS);
    const [rows, columns] = [own.rows, own.columns].map((lines) => new Map(lines.map((line) => [line.index, line])));
    for (const line of unread) {
      const lines = line.axis === "rows" ? rows : columns;
      const read = lines.get(line.index);
      if (!read || (read.key === line.key && read.role !== line.role)) lines.set(line.index, line);
    }
    const widths = (cells[0] ?? []).map((_, column) =>
      Math.min(WIDEST_CELL, Math.max(3, ...shown.map((row) => row[column].length))),
    );

    function cell(text, row, column) {
      const name = cellName(row, column);
      return h(
        cellTag(rows.get(row)?.role, columns.get(column)?.role, kindAt(row, column)),
        {},
        h("input", {
          // A field would drop a line break, and the cell would then seem to have been edited.
          value: text.replace(/[\r\n]+/g, " "),
          size: widths[column],
          spellcheck: "false",
          tabindex: row === first && column === 0 ? 0 : -1,
          "aria-label": `Cell ${name}`,
          "aria-invalid": name === faultyCell && "true",
          "data-row": row,
          "data-column": column,
        }),
      );
    }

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
    foot.show(
      `Rows ${first + 1}–${first + shown.length} of ${view.cut ? "the first " : ""}${cells.length}`,
      page > 0,
      first + shown.length < cells.length,
    );
  }

  return {
    element: h("div.paged-table", {}, more, scroller, h("div.sheet-foot", {}, add, foot.element)),
    /** Forget where the user was, and turn to the page of another table, which begins in this row. */
    rewind(row) {
      [page, rowLastUsed, faultyCell] = [Math.floor(row / PAGE_ROWS), undefined, undefined];
      redraw(() => body.replaceChildren());
    },
    /**
     * Show a sheet, with the columns' roles in one of its tables. `fault` names the cell of this sheet that has the
     * file's error, if any. It is marked, and its page is shown. `chosen` are the user's roles in a reading that
     * failed, which may lack them. They are shown all the same, so that they can be taken back.
     */
    show(newView, newTable, fault, leastRows, chosen) {
      const isNew = fault && fault !== faultyCell;
      [view, table, faultyCell, unread] = [newView, newTable, fault, chosen];
      grow(view.cells, Math.max(leastRows, 1));
      turnTo(isNew ? Math.floor((fault.match(/\d+/)[0] - 1) / PAGE_ROWS) : page);
    },
  };
}
