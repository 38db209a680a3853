// The names of cells, and cells as a spreadsheet copies them.

// A cell that holds a tab, a line break or a quotation mark is in quotation marks.
const COPIED_CELL = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/gy;

export const letters = (index) =>
  (index < 26 ? "" : letters(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));

/** Rows and columns count from 0. */
export const cellName = (row, column) => `${letters(column)}${row + 1}`;

/** The rows of copied cells, each a list of texts. */
export function copiedCells(text) {
  const rows = [[]];
  for (const [, quoted, plain, end] of text.replaceAll("\r\n", "\n").replace(/\n$/, "").matchAll(COPIED_CELL)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (!end) break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}
