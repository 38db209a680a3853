// The foot of a paged list: where the reader is, and a button each way.

import { h, isAvailable, render, setAvailable } from "./dom.js";

/** `turn` is called with -1 or 1. */
export function pager(label, [backLabel, onwardLabel], turn) {
  const button = (text, step) =>
    h("button.small", { type: "button", onclick: (event) => isAvailable(event.currentTarget) && turn(step) }, text);
  const [back, onward] = [button(backLabel, -1), button(onwardLabel, 1)];
  const position = h("span", { role: "status" });
  const element = h("nav.pager", { "aria-label": label, hidden: true }, position, back, onward);
  return {
    element,
    show(text, hasBack, hasOnward) {
      element.hidden = !hasBack && !hasOnward;
      render(position, text);
      setAvailable(back, hasBack);
      setAvailable(onward, hasOnward);
    },
  };
}
