// The view for an address that leads nowhere.

import { h } from "./dom.js";
import { pageTitle } from "./parts.js";

export function missingView(title, explanation) {
  document.title = "Not found · slc";
  const back = h("a.button", { href: "#/" }, "See all runs");
  return h("div.card.lone", {}, pageTitle(title), h("p", {}, explanation), back);
}
