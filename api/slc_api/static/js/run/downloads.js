// The result as a file, in each format.

import { download } from "../service/download.js";
import { h, isAvailable, render, setAvailable } from "../ui/dom.js";
import { isActive, runName } from "../ui/words.js";

const FORMATS = { xlsx: "Excel", csv: "CSV", svg: "SVG chart", json: "JSON" };

function fileStem(name) {
  const safe = name.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
  return [...safe].slice(0, 50).join("") || "run";
}

export function downloads(runPath, report) {
  let stem = "";

  function button([format, label]) {
    async function onclick() {
      if (!isAvailable(element)) return;
      setAvailable(element, false);
      render(element, "Preparing…");
      report();
      await download(`${runPath}/result`, `${stem}-result.${format}`, { format }).catch((error) =>
        report("The download failed", error),
      );
      setAvailable(element, true);
      render(element, label);
    }
    const element = h("button.small", { type: "button", onclick }, label);
    return element;
  }

  const caption = h("span", { id: "downloads-caption" });
  const buttons = h("div.buttons", {}, Object.entries(FORMATS).map(button));
  const element = h("div.downloads", { role: "group", "aria-labelledby": caption.id }, caption, buttons);
  return {
    element,
    show(run) {
      stem = fileStem(runName(run));
      element.hidden = run.status === null;
      render(caption, isActive(run) ? "Download the best so far" : "Download");
    },
  };
}
