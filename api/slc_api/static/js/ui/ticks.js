// Round numbers, or days and hours, for an axis.

import { DAY, MINUTE, dayText, midnightBefore } from "./clock.js";
import { number } from "./format.js";

const DAY_STEPS = [1, 2, 7, 14, 28, 91, 182, 364].map((days) => days * DAY);
const HOUR_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720].map((minutes) => minutes * MINUTE);
// The pixels that a label needs.
const [DAY_ROOM, HOUR_ROOM] = [74, 44];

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

/** The `days` over `width` pixels, and the `hours` if there is room. Null if a calendar would not suit. */
export function calendarTicks(clock, low, high, width) {
  const [first, last] = [clock.wall(low, Math.ceil), clock.wall(high, Math.floor)];
  const pixel = ((high - low) * clock.unitLength) / width;
  const dayStep = DAY_STEPS.find((step) => step >= DAY_ROOM * pixel);
  if (first === null || last === null || !dayStep || last - first < 2 * MINUTE) return null;

  function every(step, start, labelOf) {
    const length = step ? Math.floor((last - start) / step) + 1 : 0;
    const walls = Array.from({ length }, (_, index) => start + index * step).filter((wall) => wall >= first);
    return walls.map((wall) => ({ value: clock.timeAtWall(wall), label: labelOf(wall) }));
  }

  const midnight = midnightBefore(first);
  const monday = midnight - ((new Date(midnight).getUTCDay() + 6) % 7) * DAY;
  const days = every(dayStep, dayStep >= 7 * DAY ? monday : midnight, dayText);
  if (!days.length || (days[0].value - low) * clock.unitLength >= (DAY_ROOM - 8) * pixel)
    days.unshift({ value: low, label: dayText(first) });
  const hourStep = HOUR_STEPS.find((step) => step >= HOUR_ROOM * pixel);
  return { days, hours: every(hourStep, midnight, (wall) => clock.clockTime(wall).slice(0, 5)) };
}
