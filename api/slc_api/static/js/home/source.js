// The file that a run will be made from, with the corrections that the user has made to how it is read.

const MODEL_FILE = /\.(lp|mps)$/;
const UNREADABLE = "The file has changed since you chose it, or cannot be read. Choose it again.";

const csvLine = (cells) => cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(",");

export class Source {
  jobsIn = null;
  roles = {};
  /** The table's cells, once one has been edited. They are then sent in place of the file. */
  cells = null;

  /** `note` describes the file, and `example` is its entry in the list of examples, if it is one. */
  constructor(file, note, example) {
    Object.assign(this, { file, note, example });
  }

  /** An example's machines, if its format has no place for them. Otherwise they would override an edited cell. */
  get neededMachines() {
    return this.example && MODEL_FILE.test(this.file.name) ? this.example.machines : null;
  }

  get corrected() {
    return Boolean(this.jobsIn || this.cells || Object.keys(this.roles).length);
  }

  undoCorrections() {
    Object.assign(this, { jobsIn: null, roles: {}, cells: null });
  }

  async #content() {
    if (this.cells) {
      const stem = this.file.name.replace(/\.\w+(\.gz)?$/, "");
      return new File([this.cells.map(csvLine).join("\n")], `${stem}.csv`);
    }
    // Browsers refuse a file that was saved again after it was chosen, which would look like a network fault.
    await this.file
      .slice(0, 1)
      .arrayBuffer()
      .catch(() => Promise.reject(new Error(UNREADABLE)));
    return this.file;
  }

  /** The file, the corrections and `options`, as the body of a request. */
  async formData(options) {
    const roles = Object.keys(this.roles).length ? JSON.stringify(this.roles) : null;
    const body = new FormData();
    for (const [name, value] of Object.entries({ ...options, jobs_in: this.jobsIn, roles })) {
      if (value !== null) body.append(name, value);
    }
    body.append("file", await this.#content());
    return body;
  }
}
