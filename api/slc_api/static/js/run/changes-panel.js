// For a what-if: what was changed, and how it compares with the run that it started from.

import { load } from "../service/poll.js";
import { request } from "../service/request.js";
import { h, render } from "../ui/dom.js";
import { count } from "../ui/format.js";
import { card, userText } from "../ui/parts.js";
import { difference, objectiveValue, runName } from "../ui/words.js";
import { changeList } from "../what-if/changes.js";

export function changesPanel(signal) {
  let run, earlier;
  const [against, list] = [h("p.optional"), h("div.notes.optional")];
  const compare = h("a.button.small", {}, "Compare the two");
  const element = card("What was changed", compare, against, list);

  function draw() {
    const { changes } = run.options;
    element.hidden = !changes && !earlier;
    compare.hidden = !earlier;
    render(list, changes && [h("h3", {}, "Changes to the file"), changeList(changes)]);
    if (!earlier) return;
    compare.href = `#/compare/${earlier.id},${run.id}`;
    const link = h("a", { href: `#/runs/${earlier.id}` }, userText(runName(earlier)));
    const outcome = difference(run, earlier);
    const figures = `, which reached ${objectiveValue(earlier)} on ${count(earlier.size.machines, "machine")}.`;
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
  };
}
