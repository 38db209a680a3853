// Starts the page, and shows the view that the address names.

import { chosenRunsView, comparisonView } from "./compare/view.js";
import { homeView } from "./home/view.js";
import { runView } from "./run/view.js";
import { watchWorkers } from "./service/workers.js";
import { mountOutageBanner } from "./shell/outage-banner.js";
import { mountKeyForm } from "./shell/key-form.js";
import { mountWorkerCount } from "./shell/worker-count.js";
import { missingView } from "./ui/missing.js";
import { whatIfView } from "./what-if/view.js";

const outlet = document.getElementById("view");
let leaving = new AbortController();

function viewFor(address, signal) {
  const [, section = "", id] = address.match(/^#\/(\w+)\/([\w,-]+)\/?$/) ?? [];
  if (section === "runs" && !id.includes(",")) return runView(id, signal);
  if (section === "again" || section === "replan") return whatIfView(id, signal, section === "replan");
  if (section === "compare") return chosenRunsView(id.split(","), signal);
  if (section === "comparisons") return comparisonView(id, signal);
  if (/^(#\/?(runs\/?)?)?$/.test(address)) return homeView(signal);
  return missingView("There is nothing at this address", "Check the link, or go back to the runs.");
}

function show() {
  leaving.abort();
  leaving = new AbortController();
  outlet.replaceChildren(viewFor(location.hash, leaving.signal));
}

addEventListener("hashchange", () => {
  show();
  scrollTo(0, 0);
  outlet.querySelector("h1").focus({ preventScroll: true });
});

mountKeyForm(document.getElementById("key-form"), outlet, document.getElementById("forget-key"));
mountOutageBanner(document.getElementById("connection"));
mountWorkerCount(document.getElementById("workers"));
watchWorkers();
show();
