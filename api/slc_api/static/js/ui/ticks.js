// Round numbers for an axis.

import { number } from "./format.js";

/** About `wanted` evenly spaced `{value, label}` from `low` to `high`, with enough digits to tell them apart. */
export function roundTicks(low, high, wanted) {
  const rough = (high - low) / Math.max(1, wanted);
  if (!(rough > 0)) return [];
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.75) * power;
  const digits = Math.min(15, Math.max(3, Math.ceil(Math.log10(high / step)) + 1));
  const ticks = [];
  for (let index = Math.ceil(low / step); index * step <= high + step * 1e-9; index++) {
    ticks.push({ value: index * step, label: number(index * step, digits) });
  }
  return ticks;
}
