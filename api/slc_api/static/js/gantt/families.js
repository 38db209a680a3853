// The colours of families, by their names in the theme.

const COLOURS = 12;
const PALE = ["white", "cream", "yellow"];
const NAMED = [...PALE, "orange", "red", "pink", "purple", "blue", "green", "brown", "grey", "gray", "black"];

export const NO_FAMILY = { fill: "family-none", text: "family-text" };

/** Families that are all colours get their own. Others go by order of name, and so keep theirs in the next plan. */
export function familyColours(families) {
  const named = families.every((family) => NAMED.includes(family.toLowerCase()));
  const look = (name) => ({ fill: `family-${name}`, text: PALE.includes(name) ? "pale-family-text" : "family-text" });
  return new Map(families.map((family, index) => [family, look(named ? family.toLowerCase() : index % COLOURS)]));
}
