// What the service must ask before a table's dates can count. A question stays in sight once it is answered.

import { h } from "../ui/dom.js";
import { forThePage } from "../ui/messages.js";
import { button, field, notice, userText } from "../ui/parts.js";

const TITLES = { begins: "The plan begins", date_order: "Dates are written" };
const CHOICES = { dmy: "Day, month, year", mdy: "Month, day, year" };

function questionField({ option, text, choices, suggested }, value, answered) {
  const attributes = { id: `question-${option}`, onchange: () => answered(option, control.value || null) };
  const control = choices.length
    ? h(
        "select",
        attributes,
        h("option", { value: "", hidden: true }, "Choose…"),
        choices.map((choice) => h("option", { value: choice }, CHOICES[choice] ?? choice)),
      )
    : h("input", { type: "datetime-local", ...attributes });
  control.value = value ?? "";
  const accept = () => {
    control.value = suggested;
    control.dispatchEvent(new Event("change"));
  };
  const offer = suggested && !choices.length && button("button", `Use ${suggested.replace("T", " ")}`, accept);
  return field(TITLES[option] ?? option, control, { hint: userText(forThePage(text)), beside: offer });
}

/** `correct(change)` is called with a function that notes an answer in the `Corrections` that it is given. */
export function questions(correct) {
  const element = h("div.optional");
  let shown = [];
  return {
    element,
    /** `asked` are the questions of the latest reading. */
    show(asked, corrections) {
      const all = corrections.questions(asked);
      // Drawing a field anew would interrupt the typing of a date.
      if (all.length === shown.length && all.every((question, at) => question === shown[at])) return;
      shown = all;
      const answered = (option, value) => correct((current) => current.answer(option, value));
      const fields = all.map((question) => questionField(question, corrections.fields()[question.option], answered));
      const box = notice("warning", "About the dates", h("div.stack.questions", {}, fields));
      element.replaceChildren(...(all.length ? [box] : []));
    },
  };
}
