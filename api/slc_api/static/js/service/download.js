// Saves a reply as a file. A plain link would not carry the key.

import { h } from "../ui/dom.js";
import { request } from "./request.js";

// The browser reads the blob some time after the click.
const KEEP_BLOB_MS = 60_000;

export async function download(filename, path, options) {
  const blob = await request(path, { ...options, read: "blob" });
  // An SVG must be saved, never shown as a document of this origin.
  const href = URL.createObjectURL(blob.slice(0, blob.size, "application/octet-stream"));
  h("a", { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_BLOB_MS);
}
