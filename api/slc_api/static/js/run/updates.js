// Fetches a run's result and history, each only when the run shows that it has changed.

import { poll } from "../service/poll.js";
import { request } from "../service/request.js";
import { isActive } from "../ui/words.js";

const LEAST_PAUSE_MS = 1000;
// A result of 100,000 jobs is some 10 MB, and costs the service as much to write as the page to read.
const PAUSE_MS_PER_ENTRY = 0.1;
const PAUSE_PER_FETCH_TIME = 5;
const LARGE_TIMEOUT_MS = 300_000;

/** Returns a function to call with each new state of the run. While it is active, fetches are `pauseFor` apart. */
function follow({ path, signal, versionOf, pauseFor, arrived, refused }) {
  let run = null;
  let fetchedVersion = null;
  let notBefore = 0;

  async function fetchIfChanged() {
    const wanted = run;
    if (!wanted || versionOf(wanted) === fetchedVersion) return Infinity;
    const started = performance.now();
    if (isActive(wanted) && started < notBefore) return notBefore - started;
    arrived(await request(path, { signal, timeout: LARGE_TIMEOUT_MS }), wanted);
    fetchedVersion = versionOf(wanted);
    const now = performance.now();
    // Nothing holds back the first schedule.
    if (wanted.makespan !== null) notBefore = now + Math.max(pauseFor(wanted), PAUSE_PER_FETCH_TIME * (now - started));
    return Infinity;
  }

  const check = poll(fetchIfChanged, signal, refused);
  return (latest) => {
    run = latest;
    check();
  };
}

export function followResult(runPath, signal, arrived, refused) {
  // Ending settles the warnings and the conflict, even if the value stays.
  const versionOf = (run) => [run.value, run.status === "infeasible", run.finished_at].join();
  const pauseFor = ({ size }) => Math.max(LEAST_PAUSE_MS, PAUSE_MS_PER_ENTRY * (size.jobs + size.constraints));
  return follow({ path: `${runPath}/result`, signal, versionOf, pauseFor, arrived, refused });
}

export function followHistory(runPath, signal, arrived, refused) {
  const versionOf = (run) => [run.value, run.lower_bound, run.finished_at].join();
  return follow({ path: `${runPath}/history`, signal, versionOf, pauseFor: () => LEAST_PAUSE_MS, arrived, refused });
}
