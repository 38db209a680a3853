// A value that tells its watchers when it changes.

export function observable(value) {
  const changes = new EventTarget();
  return {
    get: () => value,
    set(next) {
      if (next === value) return;
      value = next;
      changes.dispatchEvent(new Event("change"));
    },
    /** Call `watcher` now and on every change, until `signal` ends. */
    watch(watcher, signal) {
      changes.addEventListener("change", () => watcher(value), { signal });
      watcher(value);
    },
  };
}
