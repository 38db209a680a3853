// Typing, pasting and moving about in the grid, as in a spreadsheet.

import { copiedCells } from "./cells.js";

const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], Enter: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

export const positionOf = ({ dataset }) => [Number(dataset.row), Number(dataset.column)];

/**
 * Listen to the cells of the table `sheet`. `edited(row, column, rows)` hears of a block of new texts and where it
 * begins. So does `pasted`, which gives whether it took them. `goTo(row, column)` gives whether there is such a cell.
 */
export function takeInput(sheet, { edited, pasted, goTo }) {
  let drawing = false;
  const listen = (type, listener) =>
    sheet.addEventListener(type, (event) => event.target.matches("input") && listener(event.target, event));

  function commit(input) {
    if (drawing || input.value === input.defaultValue) return;
    input.defaultValue = input.value;
    edited(...positionOf(input), [[input.value]]);
  }

  listen("focusout", commit);

  // The Tab key enters the cells at the one last used.
  listen("focusin", (input) => {
    for (const other of sheet.querySelectorAll("input[tabindex='0']")) other.tabIndex = -1;
    input.tabIndex = 0;
    if (input.value === input.defaultValue) input.select();
  });

  // Tab leaves the cells at either end of a row, unless the user is typing their way through the table.
  listen("keydown", (input, event) => {
    if (event.key !== "Tab") return;
    const [row, column] = positionOf(input);
    const wraps = !event.shiftKey && input.value !== input.defaultValue;
    if (goTo(row, column + (event.shiftKey ? -1 : 1)) || (wraps && goTo(row + 1, 0))) event.preventDefault();
  });

  // Left and right leave a cell only from the end of its text, or while all of it is selected.
  listen("keydown", (input, event) => {
    const { key } = event;
    if (event.shiftKey || event.altKey) return;
    if (key === "Escape") input.value = input.defaultValue;
    if (key === "Enter") commit(input);
    if (!(key in MOVES)) return;
    if (key === "ArrowLeft" && input.selectionStart > 0) return;
    if (key === "ArrowRight" && input.selectionEnd < input.value.length) return;
    if (goTo(...positionOf(input).map((at, axis) => at + MOVES[key][axis]))) event.preventDefault();
  });

  listen("paste", (input, event) => {
    const text = event.clipboardData.getData("text/plain");
    if (!/[\t\n]/.test(text)) return;
    input.value = input.defaultValue;
    if (pasted(...positionOf(input), copiedCells(text))) event.preventDefault();
  });

  /** Call `draw`, which replaces every control, and give the focus back, with any text half typed. */
  return function redraw(draw) {
    const old = document.activeElement;
    const hadFocus = sheet.contains(old) && old.matches("input, select");
    const { value, defaultValue, selectionStart, selectionEnd } = old;
    drawing = true;
    draw();
    drawing = false;
    const control = hadFocus && controlAt(sheet, ...positionOf(old));
    if (control) control.focus();
    if (!control || !control.matches("input")) return;
    if (value !== defaultValue) control.value = value;
    control.setSelectionRange(selectionStart, selectionEnd);
  };
}

export const controlAt = (sheet, row, column) => sheet.querySelector(`[data-row="${row}"][data-column="${column}"]`);
