// Buttons that save a result or an instance in each of its formats.

import { download } from "../service/download.js";
import { h, render, setAvailable } from "../ui/dom.js";
import { button } from "../ui/parts.js";
import { isActive, runName } from "../ui/words.js";

const RESULT_FORMATS = { xlsx: "Excel", csv: "CSV", svg: "SVG chart", json: "JSON" };

function fileStem(name) {
  const safe = name.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
  return [...safe].slice(0, 50).join("") || "run";
}

/** `formats` has a label for each extension, and `requestFor(format)` gives the path and the request's options. */
export function downloadButtons(formats, report, requestFor, suffix = "") {
  let stem = "";

  function formatButton([format, label]) {
    const element = button("button.small", label, async () => {
      setAvailable(element, false);
      render(element, "Preparing…");
      try {
        report();
        await download(`${stem}${suffix}.${format}`, ...(await requestFor(format)));
      } catch (error) {
        report("The download failed", error);
      }
      setAvailable(element, true);
      render(element, label);
    });
    return element;
  }

  const caption = h("span", { id: "downloads-caption" });
  const buttons = h("div.buttons", {}, Object.entries(formats).map(formatButton));
  const element = h("div.downloads", { role: "group", "aria-labelledby": caption.id }, caption, buttons);
  return {
    element,
    show(title, name, available) {
      stem = fileStem(name);
      element.hidden = !available;
      render(caption, title);
    },
  };
}

export function resultDownloads(runPath, report) {
  const requestFor = (format) => [`${runPath}/result`, { query: { format } }];
  const { element, show } = downloadButtons(RESULT_FORMATS, report, requestFor, "-result");
  return {
    element,
    show: (run) => show(isActive(run) ? "Download the best so far" : "Download", runName(run), run.status !== null),
  };
}
