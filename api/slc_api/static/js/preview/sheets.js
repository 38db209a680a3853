// Every table on every sheet: what it was taken for, how it is joined to the others, and the cells of the chosen one.

import { h, render } from "../ui/dom.js";
import { forThePage } from "../ui/messages.js";
import { button, field, userText } from "../ui/parts.js";
import { capitalised } from "../ui/words.js";
import { grid } from "./grid.js";

const HELP = "Choose another role for a row or a column, or type or paste in a cell. Your file is not changed.";
const KIND_NAMES = { ignore: "Left out", details: "More about the jobs", precedence: "What comes first" };

/** Each table with the view of its sheet. A sheet on which none was found is listed too, with no `table`. */
const entriesOf = (sheets) =>
  sheets.flatMap((view) => (view.tables.length ? view.tables.map((table) => ({ view, table })) : [{ view }]));

const titleOf = ({ view, table }) =>
  table && view.tables.length > 1 ? capitalised(table.title) : (view.sheet ?? "The file");

const tableCount = ({ sheets }) => sheets.flatMap((view) => view.tables).length;

const holds = ({ top, bottom }, row) => top <= row && row <= bottom;

function joinsInWords({ joins, why }) {
  const sentence = ({ column, to, to_column }) =>
    `Its ${column ? `“${column}”` : "first column"} is matched with “${to_column}” of ${to}.`;
  return joins.length ? joins.map(sentence).join(" ") : forThePage(why);
}

/** `correct(change)` is called with a function that makes a correction in the `Corrections` that it is given. */
export function sheets(signal, correct) {
  let answer, corrections, entries, chosen, lastFault;
  const cells = grid(signal, { correct, isOnlyTable: () => entries.length === 1 });
  const list = h("tbody");
  const overview = h("table.tables", { "aria-label": "The tables of the file" }, list);
  const layout = h(
    "select.small",
    { id: "jobs-in", onchange: () => correct((all) => all.setLayout(layout.value)) },
    h("option", { value: "", hidden: true }, "Choose…"),
    h("option", { value: "rows" }, "One job a row"),
    h("option", { value: "columns" }, "One job a column"),
  );
  const why = h("p.hint");
  const orientation = h("div.orientation", {}, field("Layout", layout), why);
  const element = h("div.stack", {}, overview, orientation, cells.element, h("p.hint", {}, HELP));

  function choose(entry) {
    if (entry.view.sheet !== chosen?.view.sheet || entry.table?.top !== chosen?.table?.top) {
      cells.rewind(entry.table?.top ?? 0);
    }
    chosen = entry;
    draw();
  }

  function entryRow(entry, at) {
    const { view, table } = entry;
    const option = ([kind, meaning]) =>
      h(
        "option",
        { value: kind, title: meaning, selected: kind === table.kind },
        KIND_NAMES[kind] ?? capitalised(kind),
      );
    const onchange = ({ target }) => {
      correct((all) => all.chooseKind(view, table, target.value));
      table.kind = target.value;
    };
    const attributes = { id: `table-kind-${at}`, "aria-label": `Role of ${table?.title}`, onchange };
    const show = { id: `table-${at}`, "aria-pressed": String(entry === chosen) };
    return h(
      "tr",
      {},
      h(
        "th",
        { scope: "row" },
        button("button.chip", userText(titleOf(entry)), () => choose(entry), show),
      ),
      h("td", {}, table ? h("select.small", attributes, Object.entries(answer.kinds).map(option)) : "No table"),
      h("td.hint", {}, table && userText(joinsInWords(table))),
    );
  }

  function draw() {
    const { view, table } = chosen;
    const focused = list.contains(document.activeElement) && document.activeElement.id;
    list.replaceChildren(...entries.map(entryRow));
    if (focused) document.getElementById(focused)?.focus();
    overview.hidden = entries.length === 1;
    orientation.hidden = entries.length > 1 && table?.kind !== "jobs";
    layout.value = view.jobs_in ?? "";
    render(why, view.why && userText(forThePage(view.why)));
    const fault = answer.error?.sheet === view.sheet ? answer.error.cell : null;
    cells.show(view, table, fault, corrections.leastRows(view), answer.error ? corrections.chosenIn(view) : []);
  }

  /** The table that has a new fault, or else the one that was shown before, or else that of the jobs. */
  function toShow() {
    const { sheet, cell } = answer.error ?? {};
    const fault = cell && `${sheet}!${cell}`;
    const isNew = fault && fault !== lastFault;
    lastFault = fault;
    const tablesOf = (name) => entries.filter(({ view }) => view.sheet === name);
    if (isNew && tablesOf(sheet).length) {
      return tablesOf(sheet).find(({ table }) => table && holds(table, cell.match(/\d+/)[0] - 1)) ?? tablesOf(sheet)[0];
    }
    const same = chosen ? tablesOf(chosen.view.sheet) : [];
    const before = same[Math.max(0, chosen?.view.tables.indexOf(chosen.table))] ?? same[0];
    return before ?? entries.find(({ table }) => table?.kind === "jobs") ?? entries[0];
  }

  return {
    element,
    /** Forget which table was shown, as for another file. */
    rewind: () => (chosen = lastFault = undefined),
    show(newAnswer, newCorrections) {
      // A table whose chosen kind is refused is not listed, but the user must be able to choose another.
      if (chosen && newAnswer.error?.place === "roles" && tableCount(newAnswer) < tableCount(answer)) return;
      [answer, corrections, entries] = [newAnswer, newCorrections, entriesOf(newAnswer.sheets)];
      element.hidden = entries.length === 0;
      if (entries.length) choose(toShow());
    },
  };
}
