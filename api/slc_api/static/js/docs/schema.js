// JSON Schemas in words.

import { h } from "../ui/dom.js";

const LIMITS = {
  minimum: "at least",
  exclusiveMinimum: "above",
  maximum: "at most",
  exclusiveMaximum: "below",
  maxLength: "length up to",
};

/** Text in which `backticks` mark code, the only Markdown that the spec uses. */
export function prose(text = "") {
  return text.split("`").map((piece, index) => (index % 2 ? h("code", {}, piece) : piece));
}

const joined = (parts, separator) => parts.flatMap((part, index) => (index ? [separator, part] : [part]));

/** A short name for the type, with links to the named schemas in it. */
export function typeOf(schema = {}) {
  if (schema.$ref) {
    const name = schema.$ref.split("/").at(-1);
    return h("a", { href: `#schema-${name}` }, name);
  }
  const parts = schema.oneOf ?? schema.anyOf ?? schema.allOf;
  if (parts) return joined(parts.map(typeOf), schema.allOf ? " and " : " or ");
  if (schema.format === "binary") return "file";
  const named = (type) => {
    if (type === "array") return ["list of ", typeOf(schema.items)];
    if (type === "object" && schema.additionalProperties?.type) return ["map to ", typeOf(schema.additionalProperties)];
    return type === "string" && schema.format ? schema.format : type;
  };
  return joined([schema.type ?? "any", schema.nullable ? "null" : []].flat().map(named), " or ");
}

function rules(schema) {
  const code = (value) => h("code", {}, String(value));
  const found = Object.entries(LIMITS).flatMap(([keyword, words]) =>
    keyword in schema ? [`${words} ${schema[keyword]}`] : [],
  );
  if (schema.enum) found.unshift(["one of ", joined(schema.enum.map(code), ", ")]);
  if ("default" in schema) found.push(["default ", code(schema.default)]);
  return found.length > 0 && h("p.hint", {}, joined(found, "; "));
}

/** A list of `{name, schema, description, note}`: parameters, media types or properties. */
export function fieldList(fields) {
  const entry = ({ name, schema = {}, description = schema.description, note }) =>
    h(
      "div",
      {},
      h("dt", {}, h("code", {}, name), note && h("span.hint", {}, note)),
      h("dd", {}, h("p", {}, h("span.type", {}, typeOf(schema)), " ", prose(description)), rules(schema)),
    );
  return h("dl.fields", {}, fields.map(entry));
}

export function propertiesOf({ properties = {}, required = [] }) {
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    schema,
    note: !required.includes(name) && "optional",
  }));
}

export function schemaCard(name, schema) {
  const form = (each) => [
    each.description && h("p", {}, prose(each.description)),
    each.properties && fieldList(propertiesOf(each)),
  ];
  const alternatives = schema.oneOf?.map((each, index) => [h("h4", {}, index ? "Or" : "Either"), form(each)]);
  return h("article.card", { id: `schema-${name}` }, h("h3", {}, name), form(schema), alternatives);
}
