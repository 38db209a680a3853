// For a what-if: what was changed, and how it compares with the run that it started from.

import { load } from "../service/poll.js";
import { request } from "../service/request.js";
import { h, render } from "../ui/dom.js";
import { count } from "../ui/format.js";
import { card, folded, userText } from "../ui/parts.js";
import { difference, objectiveOf, objectiveValue, runName } from "../ui/words.js";
import { planOf } from "./plan.js";

export function changesPanel(signal) {
  let run, earlier;
  let [phrases, differences] = [[], []];
  const [against, said, list] = [h("p.optional"), h("p.optional"), h("div.notes.side-by-side.optional")];
  const compare = h("a.button.small", {}, "Compare the two");
  const element = card("What was changed", compare, against, said, list);

  function draw() {
    element.hidden = phrases.length + differences.length === 0 && !earlier;
    compare.hidden = !earlier;
    const changes = phrases.length > 0 && [["Changes to the file", phrases]];
    const part = ([title, lines]) => h("div", {}, h("h3", {}, title), folded(lines));
    render(list, [...(changes || []), ...differences.filter(([, lines]) => lines.length)].map(part));
    render(said, differences.flatMap(([sentence, lines]) => (lines.length ? [] : [sentence])).join(" ") || null);
    if (!earlier) return;
    compare.href = `#/compare/${earlier.id},${run.id}`;
    const link = h("a", { href: `#/runs/${earlier.id}` }, userText(runName(earlier)));
    const outcome = difference(run, earlier);
    const figures = `, which reached a ${objectiveOf(earlier)} of ${objectiveValue(earlier)} on ${count(earlier.size.machines, "machine")}.`;
    render(against, "It started from ", link, figures, outcome && [" This run: ", h("strong", {}, outcome), "."]);
  }

  async function fetchEarlier() {
    earlier = await request(`v1/runs/${run.options.start}`, { signal });
    draw();
  }

  return {
    element,
    show(latest) {
      // A run that has since been deleted is simply not mentioned.
      if (!run && latest.options.start) load(fetchEarlier, signal);
      run = latest;
      draw();
    },
    showResult(result) {
      [phrases, differences] = [result.change_phrases, planOf(result).differences()];
      draw();
    },
  };
}
