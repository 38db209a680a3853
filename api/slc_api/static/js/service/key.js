// The API key: kept for this tab, or on this device if the user asks.

import { observable } from "./observable.js";

const ITEM = "slc.key";

/** A browser may forbid storage; the key then lasts as long as the page. */
function stored(action) {
  try {
    return action();
  } catch {
    return null;
  }
}

export const key = observable(stored(() => sessionStorage.getItem(ITEM) ?? localStorage.getItem(ITEM)));

/** Whether requests are waiting for the user to give a key. */
export const keyWanted = observable(false);

export function keepKey(value, onDevice) {
  stored(() => (onDevice ? localStorage : sessionStorage).setItem(ITEM, value));
  key.set(value);
  keyWanted.set(false);
}

export function forgetKey() {
  stored(() => [sessionStorage, localStorage].forEach((storage) => storage.removeItem(ITEM)));
  key.set(null);
}

/** Resolves once the user has given a key that the service accepts. */
export function askForKey() {
  keyWanted.set(true);
  const answered = new AbortController();
  return new Promise((resolve) => {
    keyWanted.watch((wanted) => wanted || resolve(), answered.signal);
  }).finally(() => answered.abort());
}
