// The API's spec, from which the page learns the options of a run and the keys of an instance.

import { TIMEOUT_MS } from "./poll.js";
import { request } from "./request.js";

let spec;

/**
 * The keys of the instance itself, and of its `machines`, `jobs` and `constraints`, each a Map by name. They are empty
 * until `fetchSpec` has answered. A key has its `name` and `description`, and what the spec has under `x-key`.
 */
export const keys = { instance: new Map(), machines: new Map(), jobs: new Map(), constraints: new Map() };

const SCHEMAS = { instance: "Changes", machines: "Machine", jobs: "Job", constraints: "Constraint" };

export async function fetchSpec(signal) {
  if (spec) return spec;
  spec = await request("openapi.json", { signal, timeout: TIMEOUT_MS });
  for (const [owner, title] of Object.entries(SCHEMAS)) {
    // Any key may be null, so its own schema is the first of two.
    for (const [name, { description, anyOf: [schema] = [] }] of Object.entries(
      spec.components.schemas[title].properties,
    )) {
      if (!schema?.["x-key"]) continue;
      keys[owner].set(name, { name, description, words: schema.enum, ...schema["x-key"] });
    }
  }
  return spec;
}
