// Says how many workers are alive, while that is known.

import { keyWanted } from "../service/key.js";
import { serviceDown } from "../service/request.js";
import { liveWorkers } from "../service/workers.js";
import { render } from "../ui/dom.js";
import { count } from "../ui/format.js";

export function mountWorkerCount(element) {
  function show() {
    const alive = serviceDown.get() || keyWanted.get() ? null : liveWorkers.get();
    render(element, alive !== null && `${alive ? count(alive, "worker") : "No workers"} alive`);
    element.classList.toggle("none", alive === 0);
  }
  for (const source of [serviceDown, liveWorkers, keyWanted]) source.watch(show);
}
