// Lets the user drop a file, browse for one, paste cells, or pick an example.

import { download } from "../service/download.js";
import { load } from "../service/poll.js";
import { request } from "../service/request.js";
import { h, render } from "../ui/dom.js";
import { fileSize } from "../ui/format.js";
import { button, field, question, userText } from "../ui/parts.js";
import { layoutHelp } from "./layout-help.js";
import { Source } from "./source.js";

const TEMPLATE = "juice-week.xlsx";

const examplePath = (file) => `v1/examples/${encodeURIComponent(file)}`;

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

/** Take a table pasted anywhere but among cells. The button returned serves those who have no keyboard. */
function acceptPastes(signal, { text, files }) {
  function onPaste(event) {
    const { target, clipboardData } = event;
    if (event.defaultPrevented || target.closest?.("textarea")) return;
    // A spreadsheet puts a picture of the cells beside their text.
    const pasted = clipboardData.getData("text/plain");
    const inField = target.closest?.("input:not([type=file])");
    if (pasted.trim().includes("\n") && (!inField || /[\t,;]/.test(pasted))) {
      event.preventDefault();
      text(pasted);
    } else if (!inField) files(clipboardData.files);
  }
  addEventListener("paste", onPaste, { signal });
  const area = h("textarea", { id: "pasted", rows: 8, required: true, wrap: "off", spellcheck: "false" });
  const content = field("Cells", area, {
    hint: "Copy the table in your spreadsheet, with its header, and paste it here.",
  });
  const dialog = question("Paste from a spreadsheet", content, ["Not now", h("button.primary", {}, "Use them")], () =>
    text(area.value),
  );
  function open() {
    area.value = "";
    dialog.showModal();
  }
  return [button("button", "Paste from a spreadsheet", open), dialog];
}

export function sourcePicker(signal, { chosen, failed }) {
  let current = null;
  const input = h("input.unseen", { id: "file", type: "file", multiple: true, onchange: () => takeFiles(input.files) });
  const caption = h("span.caption", { "aria-live": "polite" });
  const zone = h("label.dropzone", { for: input.id }, input, caption);
  const chips = h("div.chips");
  const save = h(
    "button.link",
    { type: "button", hidden: true, onclick: () => saveExample(current.example.file) },
    "Download it, to use as a template",
  );
  const examples = h("fieldset", { hidden: true }, h("legend", {}, "Or try an example"), chips, save);

  function show() {
    const lines = current
      ? [
          h("strong", {}, userText(current.name)),
          h("span.hint", {}, current.note ?? fileSize(current.size)),
          h("span.action", {}, "Choose another file"),
        ]
      : [
          h("strong", {}, "Drop a file here"),
          h("span.hint", {}, "Excel, ODS, one or several CSV files, JSON, LP or MPS"),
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
    if (files.length) choose(new Source([...files]));
    // Choosing the same file again, once it is mended, must count as a change.
    input.value = "";
  }

  function takeText(text) {
    choose(new Source([new File([text], "Pasted cells.tsv")], "From the clipboard"));
  }

  async function takeExample(example) {
    const content = await request(examplePath(example.file), { read: "blob", signal });
    choose(new Source([new File([content], example.file)], example.description, example));
  }

  function saveExample(file) {
    download(file, examplePath(file)).catch(failed);
  }

  async function listExamples() {
    const listed = (await request("v1/examples", { signal })).examples;
    const chip = (example) =>
      h(
        "button.chip",
        { type: "button", value: example.file, onclick: () => takeExample(example).catch(failed) },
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
    element: h(
      "div.stack",
      {},
      zone,
      acceptPastes(signal, { text: takeText, files: takeFiles }),
      button("button", "Download a workbook to fill in", () => saveExample(TEMPLATE)),
      layoutHelp(),
      examples,
    ),
    choose,
    chosen: () => current,
    source() {
      if (current) return current;
      input.focus();
      throw new Error("Choose a file or an example first.");
    },
  };
}
