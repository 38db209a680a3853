// The result as a file, in each format.

import { download } from "../service/download.js";
import { h, isAvailable, render, setAvailable } from "../ui/dom.js";
import { card } from "../ui/parts.js";
import { isActive, runName } from "../ui/words.js";

const FORMATS = [
  ["xlsx", "Excel", "Summary, schedule and constraints"],
  ["csv", "CSV", "One row for each job"],
  ["svg", "SVG", "The chart, for a report"],
  ["json", "JSON", "Everything, for programs"],
];

function fileStem(name) {
  const safe = name.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
  return [...safe].slice(0, 50).join("") || "run";
}

export function downloads(runPath, report) {
  let stem = "";

  function button([format, label, contents]) {
    const note = h("span.hint", {}, contents);
    async function onclick() {
      if (!isAvailable(element)) return;
      setAvailable(element, false);
      render(note, "Preparing…");
      report();
      await download(`${runPath}/result`, `${stem}-result.${format}`, { format }).catch((error) => report("The download failed", error));
      setAvailable(element, true);
      render(note, contents);
    }
    const element = h("button.download", { type: "button", onclick }, h("strong", {}, label), note);
    return element;
  }

  const soFar = h("p.hint", {}, "The best result so far");
  const element = card("Download", soFar, h("div.downloads", {}, FORMATS.map(button)));
  return {
    element,
    show(run) {
      stem = fileStem(runName(run));
      element.hidden = run.status === null;
      soFar.hidden = !isActive(run);
    },
  };
}
