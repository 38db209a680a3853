// The axes of the history chart. A scale has `at(value)`, a position in pixels, and `ticks`.

import { NO_GAP, duration } from "../ui/format.js";
import { roundTicks } from "../ui/ticks.js";

const LOG_TICKS = [0.001, 0.01, 0.1, 1, 10, 60, 600, 3600, 10 * 3600, 100 * 3600];
const TICK_SPACING = 90;

export function valueScale(points, bottom, top) {
  const values = points.flatMap((point) => [point.makespan, point.lower_bound]).filter((value) => value !== null);
  // A first bound of zero says nothing, and would flatten the rest.
  const telling = values.some(Boolean) ? values.filter(Boolean) : values;
  const [least, most] = [Math.min(...telling), Math.max(...telling)];
  const margin = most - least > most * NO_GAP ? (most - least) * 0.12 : most * 0.1 || 1;
  const [low, high] = [Math.max(0, least - margin), most + margin];
  return {
    at: (value) => bottom + (Math.max(0, value - low) / (high - low)) * (top - bottom),
    ticks: roundTicks(low, high, 4),
  };
}

/** Logarithmic for a long search, since most of the progress comes in its first moments. */
export function timeScale(points, seconds, left, right) {
  const first = Math.max(points[0].seconds, LOG_TICKS[0]);
  const last = Math.max(seconds, points.at(-1).seconds, first) * 1.05;
  const across = (share) => left + share * (right - left);
  const labelled = (values) => values.map((value) => ({ value, label: value ? duration(value) : "0" }));
  if (last > 100 * first || last > 60) {
    const start = Math.min(first, last / 100);
    return {
      at: (value) => across(Math.log(Math.max(value, start) / start) / Math.log(last / start)),
      ticks: labelled(LOG_TICKS.filter((value) => value >= start && value <= last)),
    };
  }
  const ticks = roundTicks(0, last, (right - left) / TICK_SPACING);
  return { at: (value) => across(value / last), ticks: labelled(ticks.map(({ value }) => value)) };
}
