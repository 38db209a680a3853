// Leads from the service's refusal of a change to the field that holds the value.

import { capitalised } from "../ui/words.js";
import { idOf } from "./edits.js";
import { controlOf } from "./inputs.js";
import { pathInWords } from "./wording.js";

const STEP = /\.([^.[]+)|\[(["'])((?:\\.|(?!\2).)*)\2\]/g;

/** The steps of a place such as `changes.jobs['nickel silver'].max`, or null if it is not within the changes. */
function stepsOf(place) {
  const within = place?.match(/^(?:options\.)?changes([.[].*)$/s)?.[1];
  return within ? [...within.matchAll(STEP)].map(([, word, , quoted]) => word ?? quoted.replace(/\\(.)/g, "$1")) : null;
}

/** The service cuts a long name short. */
const isStep = (step, name) => step === name || (step.endsWith("…") && name?.startsWith(step.slice(0, -1)));

/** The path of the edit that is nearest to these steps, since a fault may be found at a neighbour of its cause. */
function nearestEdit(edits, steps) {
  const shared = (path) => [...steps, "."].findIndex((step, index) => !isStep(step, path[index]));
  const [nearest] = edits
    .inForce()
    .map(([path]) => path)
    .reverse()
    .sort((one, other) => shared(other) - shared(one));
  if (!nearest || shared(nearest) < Math.min(2, nearest.length)) return null;
  return nearest.length === 2 && steps.length > 2 ? [...nearest, steps[2]] : nearest;
}

/** The error in the form's own words, with the `path` of the edit at fault, or `ofNow` if it concerns the past. */
export function located(error, edits) {
  const steps = stepsOf(error.place);
  const cause = error.message.replace(`${error.place}: `, "");
  if (/^(options\.)?now$/.test(error.place)) return Object.assign(new Error(capitalised(cause)), { ofNow: true });
  if (!steps) return error;
  const path = nearestEdit(edits, steps);
  return Object.assign(new Error(`${pathInWords(path ?? steps)}: ${cause}`), { path });
}

/** The input within `container` that edits `path`, or else the first that edits anything of its entry. */
export function inputOf(container, path) {
  const fields = [...container.querySelectorAll("[data-path]")];
  const starts = [path.length, 3, 2].map((length) => idOf(path.slice(0, length)).slice(0, -1));
  const found = starts.map((start) => fields.find(({ dataset }) => dataset.path.startsWith(start))).find(Boolean);
  return found && controlOf(found);
}
