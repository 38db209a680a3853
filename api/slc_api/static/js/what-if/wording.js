// The places and values of an instance in words, for edits that are not yet sent and for comparisons.

import { Clock } from "../ui/clock.js";
import { quantity, singular } from "../ui/format.js";
import { capitalised, keyInWords } from "../ui/words.js";
import { isObject, keyAt } from "./changes.js";

const EVERY_DIGIT = 15;

export const isPointInTime = (key) => key?.kind === "Moment" || key?.kind === "Breaks";

/** The instance's clock, if the key's values are dates. */
function clockFor(key, instance) {
  const clock = isPointInTime(key) && new Clock(instance);
  return clock?.dated ? clock : null;
}

/** The unit of a key's numbers. Dates have none, and each constraint may have one of its own. */
export function unitOf(owner, key, instance) {
  const { time_unit: time, amount_unit: amount } = instance;
  if (owner === "constraints" || clockFor(key, instance)) return null;
  const perTime = amount && time && `${amount}/${singular(time)}`;
  return { time, amount, "amount per time": perTime, "cost per amount": amount && `per ${singular(amount)}` }[
    key?.unit
  ];
}

export function pathInWords(path) {
  const [owner, name, key, ...within] = path;
  const caption = keyAt(path.slice(0, 3))?.caption;
  if (name === undefined) return caption ? capitalised(caption) : keyInWords(owner);
  return key === undefined ? name : `${name}, ${[caption ?? (key === "terms" ? "term" : key), ...within].join(" ")}`;
}

/** The value at `path`, in the units and with the dates of `instance`. */
export function valueInWords(path, value, instance) {
  const key = path[0] === "now" ? { kind: "Moment", unit: "time" } : keyAt(path.slice(0, 3));
  const clock = clockFor(key, instance);
  const inWords = (one) => {
    if (one === null || one === undefined) return "none";
    if (typeof one === "boolean") return one ? "yes" : "no";
    if (Array.isArray(one))
      return (
        one.map((each) => (Array.isArray(each) ? each.map(inWords).join(" to ") : inWords(each))).join(", ") || "none"
      );
    if (isObject(one)) return key?.kind === "ChangeoverList" ? changeover(one) : (one.name ?? pairs(one));
    if (clock) return key.ends_day ? clock.due(clock.timeOf(one, true)) : clock.text(clock.timeOf(one));
    return typeof one === "number" ? quantity(one, unitOf(path[0], key, instance), EVERY_DIGIT) : one;
  };
  const pairs = (object) =>
    inWords(Object.entries(object).flatMap(([name, one]) => (one === null ? [] : [`${name} ${inWords(one)}`])));
  const changeover = ({ from, to, time, families }) =>
    families ? `a table for ${families.join(", ")}` : `${from ?? "any"} to ${to ?? "any"} ${inWords(time)}`;
  return inWords(value);
}
