// Says so while the service does not answer.

import { serviceAway } from "../service/request.js";
import { h, render } from "../ui/dom.js";
import { notice } from "../ui/parts.js";

export function mountAwayBanner(banner) {
  const reassurance = "Your runs are kept. This page catches up by itself when the service is back.";
  serviceAway.watch((away) =>
    render(banner, away && notice("warning", "The service is not answering", h("p", {}, reassurance))),
  );
}
