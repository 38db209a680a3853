// Lets the user drop a file, browse for one, or pick an example.

import { download } from "../service/download.js";
import { load } from "../service/poll.js";
import { request } from "../service/request.js";
import { h, render } from "../ui/dom.js";
import { userText } from "../ui/parts.js";
import { layoutHelp } from "./layout-help.js";
import { examplePath, exampleSource, fileSource } from "./sources.js";

/** Take files dropped anywhere on the page: a near miss would make the browser leave for the file. */
function acceptDrops(zone, signal, dropped) {
  const listen = (type, over, then) => {
    const listener = (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      zone.classList.toggle("over", over);
      then?.(event.dataTransfer.files);
    };
    addEventListener(type, listener, { signal });
  };
  listen("dragover", true);
  listen("dragleave", false);
  listen("drop", false, dropped);
}

export function sourcePicker(signal, { chosen, failed }) {
  let current = null;
  const input = h("input.unseen", { id: "file", type: "file", onchange: () => takeFiles(input.files) });
  const caption = h("span.caption", { "aria-live": "polite" });
  const zone = h("label.dropzone", { for: input.id }, input, caption);
  const chips = h("div.chips");
  const save = h(
    "button.link",
    { type: "button", hidden: true, onclick: saveExample },
    "Download it, to use as a template",
  );
  const examples = h("fieldset", { hidden: true }, h("legend", {}, "Or try an example"), chips, save);

  function show() {
    const lines = current
      ? [
          h("strong", {}, userText(current.name)),
          h("span.hint", {}, current.note),
          h("span.action", {}, "Choose another file"),
        ]
      : [
          h("strong", {}, "Drop a file here"),
          h("span.hint", {}, "Excel, CSV, JSON, LP or MPS"),
          h("span.action", {}, "Choose a file"),
        ];
    render(caption, lines);
    zone.classList.toggle("filled", current !== null);
    save.hidden = !current?.example;
    for (const chip of chips.children) chip.setAttribute("aria-pressed", String(chip.value === current?.example?.file));
  }

  function choose(source) {
    current = source;
    show();
    chosen(source);
  }

  function takeFiles(files) {
    if (files.length > 1) failed(new Error("A run takes one file. Drop them one at a time."));
    else if (files.length) choose(fileSource(files[0]));
    // Choosing the same file again, once it is mended, must count as a change.
    input.value = "";
  }

  function saveExample() {
    download(examplePath(current.example), current.example.file).catch(failed);
  }

  async function listExamples() {
    const listed = (await request("v1/examples", { signal })).examples;
    const chip = (example) =>
      h(
        "button.chip",
        { type: "button", value: example.file, onclick: () => choose(exampleSource(example)) },
        example.title,
      );
    chips.replaceChildren(...listed.map(chip));
    examples.hidden = listed.length === 0;
    show();
  }

  acceptDrops(zone, signal, takeFiles);
  load(listExamples, signal);
  show();
  return {
    element: h("div.stack", {}, zone, layoutHelp(), examples),
    choose,
    source() {
      if (current) return current;
      input.focus();
      throw new Error("Choose a file or an example first.");
    },
  };
}
