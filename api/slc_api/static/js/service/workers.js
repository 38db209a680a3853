// How many workers are alive: null until the service has said.

import { observable } from "./observable.js";
import { TIMEOUT_MS, poll } from "./poll.js";
import { request } from "./request.js";

export const liveWorkers = observable(null);

export function watchWorkers() {
  poll(async () => {
    const { workers } = await request("v1/workers", { timeout: TIMEOUT_MS });
    liveWorkers.set(workers.length);
    return 3000;
  });
}
