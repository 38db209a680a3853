// Why no schedule exists, by how much it is missed, and the repair.

import { randomToken, startRun } from "../submit/run-form.js";
import { h, render, setAvailable } from "../ui/dom.js";
import { quantity } from "../ui/format.js";
import { pagedTable } from "../ui/paged-table.js";
import { button, card, nameColumn, problemNotice, userText } from "../ui/parts.js";
import { runName } from "../ui/words.js";
import { changeList, whatIf } from "../what-if/changes.js";

function columns({ conflict_figures, conflict_kinds }) {
  const figures = new Map(conflict_figures.map((figure) => [`${figure.kind} ${figure.name}`, figure]));
  const figureOf = ({ kind, name }) => figures.get(`${kind} ${name}`) ?? {};
  const wordsOf = (member) => conflict_kinds.find(({ kind }) => kind === member.kind);
  /** A demand asks for at least some figure and gets at most a lower one. With a cap it is the other way round. */
  const limit = (key, ofDemand, ofCap) => (member) => {
    const figure = figureOf(member);
    if (figure[key] === undefined) return "–";
    return `${figure.attainable < figure.asked ? ofDemand : ofCap} ${quantity(figure[key], wordsOf(member).unit)}`;
  };
  const named = [nameColumn("Name", ({ name }) => name), nameColumn("Requirement", (member) => wordsOf(member).title)];
  const asked = (member) => figureOf(member).asked;
  const figured = [
    { title: "Asked", numeric: true, key: asked, cell: limit("asked", "at least", "at most") },
    { title: "Possible if the others hold", numeric: true, cell: limit("attainable", "at most", "at least") },
  ];
  return figures.size ? [...named, ...figured] : named;
}

export function conflictPanel(signal) {
  let repaired;
  const token = randomToken();
  const table = pagedTable({ label: "Conflicting requirements", nameOf: (member) => member.name, pageSize: 20 });
  const [explanation, changes, message] = [h("p.optional"), h("div.notes"), h("div", { role: "alert" })];
  const apply = button("button.primary", "Apply the repair and solve", async () => {
    setAvailable(apply, false);
    await startRun({ json: repaired }, token, signal).catch((error) =>
      render(message, problemNotice("The run was not started", error)),
    );
    setAvailable(apply, true);
  });
  const about = h("p.lead", {}, "These changes make a schedule possible, and move the limits least for their size.");
  const repair = h("div.repair", {}, h("h3", {}, "The repair"), about, changes, message, apply);
  const advice = h("p.lead", {}, "These cannot all hold at once. At least one of them must be loosened or removed.");
  const element = card("The conflict", null, advice, explanation, table.element, repair);
  return {
    element,
    show(result, run) {
      const members = [...result.conflict, ...(result.plant_conflict ?? [])];
      element.hidden = members.length === 0 && !result.explanation;
      advice.hidden = members.length === 0;
      render(explanation, result.explanation && userText(result.explanation));
      table.show(members, columns(result));
      repair.hidden = !result.repair;
      if (!result.repair) return;
      render(changes, changeList(result.repair));
      repaired = whatIf(run, result.repair, { label: `${[...runName(run)].slice(0, 240).join("")}, repaired` });
    },
  };
}
