// A plan's times as people read them: dates and clock times if it has `begins`, and otherwise numbers.
//
// A "wall" time is a local date and time, held as the milliseconds that it would have in UTC. So the plant's clock is
// shown, and never the browser's.

import { number, quantity } from "./format.js";

export const [MINUTE, HOUR, DAY] = [60e3, 3600e3, 86_400e3];

// The service has checked the unit, so its first letters tell it.
const UNITS = Object.entries({ ms: 1, mil: 1, s: 1e3, m: MINUTE, h: HOUR, d: DAY, w: 7 * DAY });
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const LAST_WALL = Date.UTC(9999, 11, 31);

/** The milliseconds of the offset from UTC at the end of `text`, or null if it has none. */
function offsetIn(text) {
  const [found, sign, hours = 0, minutes = 0] = text.match(/(?<=GMT|:\d\d|\.\d+)(?:Z|([+-])(\d\d):?(\d\d)?)$/) ?? [];
  return found ? (sign === "-" ? -1 : 1) * (hours * HOUR + minutes * MINUTE) : null;
}

export function dayText(wall) {
  const date = new Date(wall);
  return `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
}

export const midnightBefore = (wall) => Math.floor(wall / DAY) * DAY;

export class Clock {
  #zero;
  #offsetAt;

  /** Takes a result or an instance. Clock times are to the minute, or to the second in a plan of under an hour. */
  constructor({ begins, timezone, time_unit: unit, makespan }) {
    Object.assign(this, { dated: Boolean(begins), unit });
    if (!begins) return;
    const zone = timezone && new Intl.DateTimeFormat("en", { timeZone: timezone, timeZoneName: "longOffset" });
    this.#offsetAt = (instant) => offsetIn(zone ? zone.format(instant) : begins) ?? 0;
    this.unitLength = UNITS.find(([letters]) => unit.toLowerCase().startsWith(letters))[1];
    this.step = makespan > 0 && makespan * this.unitLength < HOUR ? 1e3 : MINUTE;
    this.#zero = this.#instantOfText(begins);
  }

  /** A time that a change of the clocks skips or repeats is read by the clock before the change. */
  #instantOfWall(wall) {
    const [before, after] = [wall - DAY, wall + DAY].map(this.#offsetAt);
    return wall - ([before, after].find((offset) => this.#offsetAt(wall - offset) === offset) ?? before);
  }

  #instantOfText(text) {
    const iso = text.length > 10 ? text.replace(" ", "T") : `${text}T00:00`;
    return offsetIn(iso) === null ? this.#instantOfWall(Date.parse(`${iso}Z`)) : Date.parse(iso);
  }

  timeAtInstant(instant) {
    return (instant - this.#zero) / this.unitLength;
  }

  timeAtWall(wall) {
    return this.timeAtInstant(this.#instantOfWall(wall));
  }

  /** The time of a number or of ISO text. A date alone is the start of that day, or with `endsDay` its end. */
  timeOf(value, endsDay = false) {
    if (typeof value !== "string") return value;
    return this.timeAtInstant(this.#instantOfText(value.length === 10 && endsDay ? `${value}T24:00` : value));
  }

  /** Null if there are no dates, or none for this time. */
  wall(time, rounded = Math.round) {
    const instant = this.dated && time !== null ? Math.round(this.#zero + time * this.unitLength) : NaN;
    return Math.abs(instant) < LAST_WALL ? rounded((instant + this.#offsetAt(instant)) / this.step) * this.step : null;
  }

  /** The wall time at which its day begins, or null. */
  day(time) {
    const wall = this.wall(time);
    return wall && midnightBefore(wall);
  }

  clockTime(wall) {
    return new Date(wall).toISOString().slice(11, this.step < MINUTE ? 19 : 16);
  }

  /** In ISO 8601. With `endsDay`, midnight is the date alone of the day that ends then. */
  local(time, endsDay = false) {
    const wall = this.wall(time);
    const date = (at) => new Date(at).toISOString().slice(0, 10);
    return wall === null
      ? ""
      : endsDay && wall % DAY === 0
        ? date(wall - DAY)
        : `${date(wall)}T${this.clockTime(wall)}`;
  }

  /** Such as "Tue 5 Jan 14:30", or "32.5 h". */
  text(time, { year, rounded, digits } = {}) {
    const wall = this.wall(time, rounded);
    if (wall === null) return quantity(time, this.unit, digits);
    return [dayText(wall), year && new Date(wall).getUTCFullYear(), this.clockTime(wall)].filter(Boolean).join(" ");
  }

  /** What is due at midnight is due on the day that ends then. */
  due(time) {
    const wall = this.wall(time);
    return wall !== null && wall % DAY === 0 ? dayText(wall - DAY) : this.text(time);
  }

  /** Such as "5 h 30 min" beside dates, and otherwise in the instance's unit. */
  length(time) {
    if (!this.dated) return quantity(time, this.unit, 4);
    const length = time * this.unitLength;
    if (length > 0 && length < MINUTE) return quantity(length / 1e3, "s", 2);
    const minutes = Math.round(length / MINUTE);
    const parts = [minutes >= 60 && `${number(Math.floor(minutes / 60))} h`, minutes % 60 && `${minutes % 60} min`];
    return parts.filter(Boolean).join(" ") || "0 h";
  }
}
