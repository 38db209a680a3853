// What a run can start from. Each source has a `name`, a `note`, perhaps its `machines`,
// and `requestFor(options)`: the query, headers and body to post.

import { request } from "../service/request.js";
import { fileSize } from "../ui/format.js";
import { runName } from "../ui/words.js";

const UNREADABLE = "The file has changed since you chose it, or cannot be read. Choose it again.";

function upload(body, filename, options) {
  return { query: { ...options, filename }, headers: { "Content-Type": "application/octet-stream" }, body };
}

export function fileSource(file) {
  return {
    name: file.name,
    note: fileSize(file.size),
    async requestFor(options) {
      // Browsers refuse a file that was saved again after it was chosen, which would look like a network fault.
      await file
        .slice(0, 1)
        .arrayBuffer()
        .catch(() => Promise.reject(new Error(UNREADABLE)));
      return upload(file, file.name, options);
    },
  };
}

export const examplePath = (example) => `v1/examples/${encodeURIComponent(example.file)}`;

export function exampleSource(example) {
  return {
    name: example.file,
    note: example.description,
    machines: example.machines,
    example,
    requestFor: async (options) => upload(await request(examplePath(example), { read: "blob" }), example.file, options),
  };
}

export function earlierRunSource(run) {
  return {
    name: runName(run),
    note: "The same data as the earlier run",
    machines: run.size.machines,
    requestFor: async (options) => ({
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ instance: run.instance_id, options }),
    }),
  };
}
