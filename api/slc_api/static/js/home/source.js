// The files that a run will be made from, with the corrections that the user has made to how they are read.

import { Corrections } from "../preview/corrections.js";

const MODEL_FILE = /\.(lp|mps)$/;
const UNREADABLE = "The file has changed since you chose it, or cannot be read. Choose it again.";

/** Browsers refuse a file that was saved again after it was chosen, which would look like a network fault. */
async function checkReadable(file) {
  await file
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => Promise.reject(new Error(UNREADABLE)));
}

export class Source {
  corrections = new Corrections();

  /** `note` describes the files, and `example` is their entry in the list of examples, if they are one. */
  constructor(files, note, example) {
    Object.assign(this, { files, note, example });
  }

  get name() {
    return this.files.map((file) => file.name).join(", ");
  }

  get size() {
    return this.files.reduce((sum, file) => sum + file.size, 0);
  }

  /** An example's machines, if its format has no place for them. Otherwise they would override an edited cell. */
  get neededMachines() {
    return this.example && MODEL_FILE.test(this.name) ? this.example.machines : null;
  }

  /** The files, the corrections and `options`, as the body of a request. */
  async formData(options) {
    const body = new FormData();
    for (const [name, value] of Object.entries({ ...options, ...this.corrections.fields() })) {
      if (value !== null) body.append(name, value);
    }
    await Promise.all(this.files.map(checkReadable));
    for (const file of this.files) body.append("file", file);
    return body;
  }
}
