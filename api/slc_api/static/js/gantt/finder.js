// Finds jobs in the chart by name. Enter goes to the next match, and Shift with Enter to the one before.

import { h, render } from "../ui/dom.js";
import { number } from "../ui/format.js";

export function finder(view, found) {
  let index = 0;
  const position = h("span.hint", { "aria-live": "polite" });
  const input = h("input", { type: "search", placeholder: "Find a job", "aria-label": "Find a job in the chart" });

  /** The pieces of the job that has this very name come before those whose names only contain it. */
  function matches(text) {
    const [exact, partial] = [[], []];
    for (const { pieces } of view.rows) {
      for (const piece of pieces) {
        const name = piece.job.toLowerCase();
        if (name.includes(text)) (name === text ? exact : partial).push(piece);
      }
    }
    return exact.concat(partial);
  }

  function goTo(wanted) {
    const text = input.value.trim().toLowerCase();
    const pieces = text ? matches(text) : [];
    index = (wanted + pieces.length) % pieces.length || 0;
    render(position, text && (pieces.length ? `${number(index + 1)} of ${number(pieces.length)}` : "Not in the chart"));
    found(pieces[index]);
  }

  input.addEventListener("input", () => goTo(0));
  input.addEventListener("keydown", (event) => event.key === "Enter" && goTo(index + (event.shiftKey ? -1 : 1)));
  return h("div.finder", {}, position, input);
}
