// Numbers, durations and dates as people read them.

const ABSENT = "–";

// The service proves no gap finer than this, so anything less is rounding.
export const NO_GAP = 1e-7;

const PLURALS = [
  [/(?<=[a-z]{3})ies$/, "y"],
  [/(?<=ch|sh|ss|.x)es$/, ""],
  [/(?<=[A-Za-z][a-z][a-hj-rtv-z])s$/, ""],
];

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const roundedUp = new Intl.NumberFormat("en", { style: "percent", maximumSignificantDigits: 2, roundingMode: "ceil" });
const moment = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });
const formatsByDigits = [];

/** To `digits` significant digits, but a whole part is never rounded away. */
export function number(value, digits = 6) {
  if (value === null || value === undefined) return ABSENT;
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size < 1e-5 || size >= 1e13) return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
  if (size >= 10 ** digits) return whole.format(value);
  formatsByDigits[digits] ??= new Intl.NumberFormat("en", { maximumSignificantDigits: digits });
  return formatsByDigits[digits].format(value);
}

/** The unit as it reads after "1". A short word, such as "ms" or "lbs", is taken for a symbol. */
export function singular(unit) {
  const [plural, ending] = PLURALS.find(([pattern]) => pattern.test(unit)) ?? ["", ""];
  return unit.replace(plural, ending);
}

export function quantity(value, unit, digits) {
  const shown = number(value, digits);
  return unit && typeof value === "number" ? `${shown} ${shown === "1" ? singular(unit) : unit}` : shown;
}

/** `rounded` is Math.ceil or Math.floor. Noise in the last digits is dropped first, and a whole part is kept. */
export function toSixDigits(value, rounded) {
  const step = 10 ** Math.min(0, Math.floor(Math.log10(Math.abs(value) || 1)) - 5);
  return Number((rounded(Number((value / step).toPrecision(12))) * step).toPrecision(15));
}

/** Rounded down, so that idle time is not rounded away. */
export function percent(fraction) {
  return `${number(Math.floor(fraction * 1000 + 1e-3) / 10)}%`;
}

export function count(amount, noun) {
  return `${whole.format(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

/** Rounded up, since a gap is a promise of "at most". Noise in the last digits is dropped first. */
export function gap(fraction) {
  if (fraction === null) return ABSENT;
  return roundedUp.format(fraction <= NO_GAP ? 0 : Number(fraction.toPrecision(9)));
}

export function duration(seconds) {
  if (seconds < 59.5) return `${number(seconds, seconds < 10 ? 2 : 3)} s`;
  const total = Math.round(seconds);
  const [large, small] =
    total < 3600
      ? [
          [60, "min"],
          [1, "s"],
        ]
      : [
          [3600, "h"],
          [60, "min"],
        ];
  const rest = Math.floor((total % large[0]) / small[0]);
  return `${Math.floor(total / large[0])} ${large[1]}${rest ? ` ${rest} ${small[1]}` : ""}`;
}

export function age(timestamp) {
  const minutes = Math.floor((Date.now() - Date.parse(timestamp)) / 60_000);
  if (minutes < 1) return "just now";
  if (minutes < 60) return `${minutes} min ago`;
  if (minutes < 24 * 60) return `${Math.floor(minutes / 60)} h ago`;
  return `${count(Math.floor(minutes / (24 * 60)), "day")} ago`;
}

export function dateAndTime(timestamp) {
  return moment.format(Date.parse(timestamp));
}

export function fileSize(bytes) {
  if (bytes < 1000) return count(bytes, "byte");
  return bytes < 1e6 ? `${number(bytes / 1e3, 3)} kB` : `${number(bytes / 1e6, 3)} MB`;
}
