// The foot of a paged list: where the reader is, and a button each way.

import { h, render, setAvailable } from "./dom.js";
import { button } from "./parts.js";

/** `turn` is called with -1 or 1. */
export function pager(label, [backLabel, onwardLabel], turn) {
  const back = button("button.small", backLabel, () => turn(-1));
  const onward = button("button.small", onwardLabel, () => turn(1));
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
