// Repeats a task while its view is open, through any outage of the service.

import { Problem } from "./request.js";

const RETRY_MS = 2000;

/** How long a small request may take before the service counts as down. */
export const TIMEOUT_MS = 15_000;

/**
 * Run `task`, which returns the milliseconds until its next turn, or Infinity to wait for a call.
 * The returned function calls for a turn at once.
 * `refused` hears of each error other than an outage, and hears null once the task works again.
 */
export function poll(task, signal, refused = () => {}) {
  let wake = () => {};
  let called = false;
  let wasRefused = false;

  function pollNow() {
    called = true;
    wake();
  }

  function sleep(delay) {
    return new Promise((resolve) => {
      const timer = Number.isFinite(delay) ? setTimeout(() => document.hidden || resolve(), delay) : undefined;
      wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  async function turn() {
    called = false;
    try {
      const delay = await task();
      if (wasRefused) refused(null);
      wasRefused = false;
      return delay;
    } catch (error) {
      if (signal?.aborted) return Infinity;
      if (!(error instanceof Problem)) reportError(error);
      else if (!error.outage) {
        wasRefused = true;
        refused(error);
      }
      return RETRY_MS;
    }
  }

  async function loop() {
    while (!signal?.aborted) {
      const delay = await turn();
      if (!called && !signal?.aborted) await sleep(delay);
    }
  }

  // A hidden tab sleeps until it is seen again.
  document.addEventListener("visibilitychange", () => document.hidden || wake(), { signal });
  signal?.addEventListener("abort", () => wake());
  queueMicrotask(loop);
  return pollNow;
}

/** Run `task` once, or again for as long as the service is down. */
export function load(task, signal, refused) {
  const done = new AbortController();
  const once = async () => {
    await task();
    done.abort();
  };
  poll(once, signal ? AbortSignal.any([signal, done.signal]) : done.signal, (error) => {
    done.abort();
    refused?.(error);
  });
}
