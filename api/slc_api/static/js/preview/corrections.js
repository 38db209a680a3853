// What the user has corrected in how a file is read.
//
// The service guesses the layout and the roles from the cells, so a correction could upset a guess that was right: a
// total no longer adds up once a number is edited. Whatever a correction should not have changed is therefore put back.

import { cellName } from "./cells.js";

const STARTS_AS_A_NUMBER = /^\W*\d/;
const ROLES_OF_ONE_LINE = ["header", "name"];

const asJson = (object) => (Object.keys(object).length ? JSON.stringify(object) : null);
const isSame = (one, other) => one.key === other.key && one.layout === other.layout;
const isJobLeftOut = ({ axis, layout, role }) => axis === layout && role === "ignore";

/** The "columns" of a table that is joined by its header are the rows of its sheet. */
export const axisOf = ({ columns }) => (/row \d+$/.test(columns[0]?.key) ? "rows" : "columns");

/**
 * The rows, columns and tables of some sheets, each as `{sheet, axis, index, key, role, choices}`. A line of the jobs'
 * table has the `layout` in which its role holds, and a line of another has the key of its `table`.
 */
function linesOf(sheets, kinds = {}) {
  return sheets.flatMap((view) => {
    const of = (axis, lines, choices = {}, owner = {}) =>
      lines.map((line) => ({ ...line, sheet: view.sheet ?? "", axis, choices, ...owner }));
    const ofJobs = { layout: view.jobs_in };
    const tables = view.tables.map(({ key, top, bottom, kind }) => ({ key, index: top, bottom, role: kind }));
    const others = view.tables.filter(({ kind }) => kind !== "jobs");
    return [
      ...of("rows", view.rows, view.choices.rows, ofJobs),
      ...of("columns", view.jobs_in ? view.columns : [], view.choices.columns, ofJobs),
      ...others.flatMap((table) => of(axisOf(table), table.columns, table.choices, { table: table.key })),
      ...of("tables", tables, kinds),
    ];
  });
}

/** Renumber what a new row at `index` pushes down. A key ends in a row's number, unless it is a whole column's. */
export function moveDown(lines, index) {
  for (const line of lines) {
    const number = Number(line.key.match(/\d+$/));
    if (number <= index) continue;
    line.key = line.key.replace(/\d+$/, number + 1);
    if (line.axis !== "columns") line.index += 1;
  }
}

export class Corrections {
  #options = {};
  #questions = new Map(); // by the option that answers each
  #cells = []; // each {sheet, row, column, text}
  #newRows = []; // each {sheet, row}
  #chosen = []; // the lines whose roles the user chose
  #kept = []; // the lines whose roles were put back
  #expected = { layout: null, lines: [] }; // what the next reading should still have

  /** False from a correction until a reading has been checked for what it upset. */
  checked = true;

  get any() {
    return Object.values(this.fields()).some((value) => value !== null);
  }

  /** The fields of a form that say all this to the service. */
  fields() {
    const lines = [...this.#kept, ...this.#chosen].filter((line) => this.#holds(line));
    const roles = Object.fromEntries(lines.map(({ key, role }) => [key, role]));
    const bySheet = (entries, gather) => {
      const groups = [...Map.groupBy(entries, ({ sheet }) => sheet)];
      return asJson(Object.fromEntries(groups.map(([sheet, own]) => [sheet, gather(own)])));
    };
    const texts = (cells) => Object.fromEntries(cells.map(({ row, column, text }) => [cellName(row, column), text]));
    return {
      ...this.#options,
      roles: asJson(roles),
      edits: bySheet(this.#cells, texts),
      new_rows: bySheet(this.#newRows, (rows) => rows.map(({ row }) => row + 1)),
    };
  }

  /** The roles of the other layout wait until it is chosen again. */
  #holds({ layout }) {
    return !layout || layout === (this.#options.jobs_in ?? layout);
  }

  chosenIn(view) {
    return this.#chosen.filter(
      (line) => line.sheet === (view.sheet ?? "") && line.axis !== "tables" && this.#holds(line),
    );
  }

  /** Let the next reading guess every role anew, but for a total that an unread edit may have spoilt. */
  #expect(layout) {
    this.#expected = { layout, lines: this.checked ? [] : this.#expected.lines.filter(isJobLeftOut) };
  }

  /** The questions that are asked now, and those that have been answered. */
  questions(asked) {
    const isAsked = (option) => asked.some((question) => question.option === option);
    for (const question of asked)
      if (!this.#questions.has(question.option)) this.#questions.set(question.option, question);
    return [...this.#questions.values()].filter(({ option }) => isAsked(option) || this.#options[option]);
  }

  answer(option, value) {
    this.#options[option] = value;
    this.#expect(this.#expected.layout);
  }

  setLayout(layout) {
    this.#options.jobs_in = layout;
    this.#expected = { layout: null, lines: [] };
  }

  /** The roles of the table's lines no longer suit it. If the jobs move, no other role does either. */
  chooseKind(view, { key, top, columns, kind: before }, kind) {
    const sheet = view.sheet ?? "";
    const movesJobs = [before, kind].includes("jobs");
    if (movesJobs) this.#options.jobs_in = null;
    this.#forgetRoles((line) =>
      line.axis === "tables"
        ? line.key === key || (movesJobs && line.role === "jobs")
        : movesJobs || columns.some((column) => column.key === line.key),
    );
    if (movesJobs) this.#expected.lines = [];
    this.#expect(null);
    this.#chosen.push({ sheet, axis: "tables", index: top, key, role: kind });
  }

  #forgetRoles(isForgotten) {
    [this.#chosen, this.#kept] = [this.#chosen, this.#kept].map((lines) => lines.filter((line) => !isForgotten(line)));
  }

  /** Other roles may follow from this one, but the layout stays. */
  chooseRole(view, key, role) {
    const lines = [...linesOf([view]), ...this.chosenIn(view)];
    const line = { ...lines.find((line) => line.key === key), key, role };
    const rivals = ROLES_OF_ONE_LINE.includes(role) ? lines.filter(({ table }) => table === line.table) : [];
    this.#forgetRoles(
      (other) => isSame(other, line) || (other.role === role && rivals.some((rival) => isSame(rival, other))),
    );
    this.#chosen.push(line);
    this.#expect(view.jobs_in ?? this.#expected.layout);
    this.checked = false;
  }

  /** Call this while the view still has the cell's old text. */
  edit(view, row, column, text) {
    const sheet = view.sheet ?? "";
    this.#cells.push({ sheet, row, column, text });
    this.checked = false;
    if (STARTS_AS_A_NUMBER.test(view.cells[row]?.[column] ?? "")) return;
    // Another name or heading, or a first number, may rightly change the roles of the cell's own lines.
    // A total that no longer adds up stays one under any name.
    const isOwn = (line) =>
      line.sheet === sheet &&
      (line.axis === "columns" ? line.index === column : line.index <= row && row <= (line.bottom ?? line.index));
    this.#kept = this.#kept.filter((line) => !isOwn(line) || isJobLeftOut(line));
    const isHeading = linesOf([view]).some(
      (line) => isOwn(line) && line.role === (view.jobs_in === "columns" ? "name" : "header"),
    );
    const headedAxis = isHeading && (view.jobs_in === "columns" ? "rows" : "columns");
    this.#expected.lines = this.#expected.lines.filter(
      (line) => !isOwn(line) && (line.sheet !== sheet || line.axis !== headedAxis),
    );
  }

  insertRow(view, row) {
    const sheet = view.sheet ?? "";
    const lines = new Set([...this.#chosen, ...this.#kept, ...this.#expected.lines]);
    moveDown(
      [...lines].filter((line) => line.sheet === sheet),
      row,
    );
    for (const entry of [...this.#cells, ...this.#newRows]) if (entry.sheet === sheet && entry.row >= row) entry.row++;
    this.#newRows.push({ sheet, row });
  }

  /** How many rows a sheet has at least, though its last new ones are still empty. */
  leastRows(view) {
    return Math.max(0, ...this.#newRows.filter(({ sheet }) => sheet === (view.sheet ?? "")).map(({ row }) => row + 1));
  }

  /** Put back what the corrections have upset in a reading. Gives whether the file must be read again. */
  restore({ table, sheets, kinds, sizes }) {
    const { layout, lines: expected } = this.#expected;
    if (!this.checked && layout && table?.jobs_in && table.jobs_in !== layout && !this.#options.jobs_in) {
      this.#options.jobs_in = layout;
      return true;
    }
    const lines = linesOf(sheets, kinds);
    const roles = new Map(lines.map(({ key, role }) => [key, role]));
    const upset = expected.filter(
      (line) =>
        (roles.get(line.key) ?? line.role) !== line.role &&
        line.role in line.choices &&
        ![...this.#kept, ...this.#chosen].some((other) => isSame(other, line)),
    );
    if (!this.checked && upset.length) {
      this.#kept.push(...upset);
      return true;
    }
    // A reading that failed half-way is no guide to the next.
    if (sizes) this.#expected = { layout: table?.jobs_in, lines };
    this.checked = true;
    return false;
  }
}
