// Every call to the service: adds the key, asks for one if need be, and notices when the service is down.

import { askForKey, forgetKey, key } from "./key.js";
import { observable } from "./observable.js";

const OUTAGE_STATUSES = [0, 502, 503, 504];
const NO_ANSWER = "The service did not answer. Try again in a moment.";

export const serviceDown = observable(false);

/** A refusal by the service, or with status 0 no answer at all. `place` is the cell, line or option at fault. */
export class Problem extends Error {
  constructor(message, status = 0, place = null) {
    super(message);
    this.status = status;
    this.place = place;
  }

  get outage() {
    return OUTAGE_STATUSES.includes(this.status);
  }
}

async function problemFrom(response) {
  // A proxy's error page is not problem JSON.
  const body = await response.json().catch(() => null);
  const message = body?.detail ?? body?.title ?? `The service answered with status ${response.status}.`;
  return new Problem(message, response.status, body?.place);
}

function address(path, query) {
  const given = Object.entries(query).filter(([, value]) => value !== null && value !== undefined && value !== "");
  return given.length ? `${path}?${new URLSearchParams(given)}` : path;
}

/**
 * One attempt with the given key. `read` names how to read the reply, "json" or "blob". `json` is data to send.
 * `timeout` is how many milliseconds to wait before the service counts as down.
 */
export async function send(path, apiKey, { query = {}, read = "json", timeout, signal, headers, json, ...init } = {}) {
  const limits = [signal, timeout && AbortSignal.timeout(timeout)].filter(Boolean);
  let problem;
  try {
    const response = await fetch(address(path, query), {
      ...init,
      ...(json && { body: JSON.stringify(json) }),
      cache: "no-store",
      // Authorization is left to a proxy that may stand in front.
      headers: {
        ...headers,
        ...(json && { "Content-Type": "application/json" }),
        ...(apiKey && { "X-API-Key": apiKey }),
      },
      signal: AbortSignal.any(limits),
    });
    if (response.ok) {
      const body = response.status === 204 ? null : await response[read]();
      serviceDown.set(false);
      return body;
    }
    problem = await problemFrom(response);
  } catch {
    problem = new Problem(NO_ANSWER);
  }
  signal?.throwIfAborted();
  serviceDown.set(problem.outage);
  throw problem;
}

/** The reply's body, or a thrown Problem. A request that needs a key waits for one and is then repeated. */
export async function request(path, options) {
  for (;;) {
    const tried = key.get();
    try {
      return await send(path, tried, options);
    } catch (error) {
      if (error.status !== 401) throw error;
      if (key.get() !== tried) continue;
      // Try once with no key before asking: the service may no longer want one.
      if (tried) forgetKey();
      else await askForKey();
    }
  }
}
