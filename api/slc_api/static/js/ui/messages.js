// The service words its messages for programs and commands too. The page has fields in place of their options.

const REWORDINGS = [
  [/ \(--[^)]*\)/g, ""],
  [/set jobs_in to (row|column)s/g, "set Layout to “One job a $1”"],
  [/The option jobs_in says so|The roles that were given say so/g, "As you chose"],
  [/give the begins option/g, "fill in “The plan begins” before solving"],
  [/set date_order to dmy or mdy/g, "choose under “Dates are written”"],
  [/give the machines option/g, "fill in the field Machines"],
];

export const forThePage = (message) => REWORDINGS.reduce((text, rewording) => text.replace(...rewording), message);
