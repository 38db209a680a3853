// Why no schedule exists, by how much it is missed, and the repair.

import { randomToken, startRun } from "../submit/run-form.js";
import { h, render, setAvailable } from "../ui/dom.js";
import { number, quantity, toSixDigits } from "../ui/format.js";
import { pagedTable } from "../ui/paged-table.js";
import { button, card, folded, nameColumn, problemNotice, userText } from "../ui/parts.js";
import { runName } from "../ui/words.js";
import { whatIf } from "../what-if/changes.js";
import { planOf } from "./plan.js";

const MOST_OF_A_KIND = 6;
const EVERY_DIGIT = 12;
const IN_TIME = { "at least": "not before", "at most": "by" };

function columns(result) {
  const { conflict_figures, conflict_kinds } = result;
  const { clock } = planOf(result);
  const figures = new Map(conflict_figures.map((figure) => [`${figure.kind} ${figure.name}`, figure]));
  const figureOf = ({ kind, name }) => figures.get(`${kind} ${name}`);
  const wordsOf = (member) => conflict_kinds.find(({ kind }) => kind === member.kind);
  /** A demand asks for at least some figure and gets at most a lower one. With a cap it is the other way round. */
  const limit = (key, ofDemand, ofCap) => (member) => {
    const [figure, { unit, is_point_in_time }] = [figureOf(member), wordsOf(member)];
    if (!figure) return "–";
    const isCap = figure.attainable > figure.asked;
    // What is possible is rounded so that it holds as it is shown.
    const rounded = key === "asked" ? Math.round : isCap ? Math.ceil : Math.floor;
    const side = isCap ? ofCap : ofDemand;
    if (clock.dated && is_point_in_time) return `${IN_TIME[side]} ${clock.text(figure[key], { rounded })}`;
    return `${side} ${quantity(key === "asked" ? figure.asked : toSixDigits(figure[key], rounded), unit, EVERY_DIGIT)}`;
  };
  const [asked, possible] = [limit("asked", "at least", "at most"), limit("attainable", "at most", "at least")];
  const named = [nameColumn("Name", ({ name }) => name), nameColumn("Requirement", (member) => wordsOf(member).title)];
  const figured = [
    { title: "Asked", numeric: true, key: (member) => figureOf(member)?.asked, cell: asked },
    { title: "Possible if the others hold", numeric: true, cell: possible },
  ];
  return figures.size ? [...named, ...figured] : named;
}

/** The members as a table. A kind that has many is one line, which opens to a table of its own. */
function memberTables(result, members) {
  const table = (label, some) => {
    const { element, show } = pagedTable({ label, nameOf: (member) => member.name, pageSize: 20 });
    show(some, columns(result));
    return element;
  };
  const byKind = Map.groupBy(members, (member) => member.kind);
  const isMany = ({ kind }) => byKind.get(kind).length > MOST_OF_A_KIND;
  const group = ({ kind, title }) => {
    const summary = h("summary", {}, `${title}: ${number(byKind.get(kind).length)} of these`);
    return h("details", {}, summary, table(title, byKind.get(kind)));
  };
  const few = members.filter((member) => !isMany(member));
  return [table("Conflicting requirements", few), ...result.conflict_kinds.filter(isMany).map(group)];
}

export function conflictPanel(signal) {
  let repaired;
  const token = randomToken();
  const [explanation, tables] = [h("p.optional"), h("div.stack")];
  const [title, about, changes, message] = [h("h3"), h("p.lead"), h("div.notes"), h("div", { role: "alert" })];
  const apply = button("button.primary", "Apply the repair and solve", async () => {
    setAvailable(apply, false);
    await startRun({ json: repaired }, token, signal).catch((error) =>
      render(message, problemNotice("The run was not started", error)),
    );
    setAvailable(apply, true);
  });
  const repair = h("div.repair", {}, title, about, changes, message, apply);
  const advice = h("p.lead", {}, "These cannot all hold at once. At least one of them must be loosened or removed.");
  const element = card("The conflict", null, advice, explanation, tables, repair);
  return {
    element,
    show(result, run) {
      const members = [...result.conflict, ...result.plant_conflict];
      element.hidden = members.length === 0 && !result.explanation;
      advice.hidden = members.length === 0;
      render(explanation, result.explanation && userText(result.explanation));
      tables.replaceChildren(...memberTables(result, members));
      repair.hidden = !result.repair;
      if (!result.repair) return;
      const smallest = result.repair_is_smallest;
      render(title, smallest ? "The smallest repair" : "A repair");
      const claim = smallest ? "No others move the limits less for their size." : "Smaller ones may exist.";
      render(about, `These changes make a schedule possible. ${claim}`);
      render(changes, folded(result.repair_phrases));
      repaired = whatIf(run, result.repair, { label: `${[...runName(run)].slice(0, 240).join("")}, repaired` });
    },
  };
}
