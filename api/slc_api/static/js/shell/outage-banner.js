// Says so while the service does not answer.

import { serviceDown } from "../service/request.js";
import { h, render } from "../ui/dom.js";
import { notice } from "../ui/parts.js";

export function mountOutageBanner(banner) {
  const reassurance = "Your runs are kept. This page catches up by itself when the service is back.";
  serviceDown.watch((down) =>
    render(banner, down && notice("warning", "The service is not answering", h("p", {}, reassurance))),
  );
}
