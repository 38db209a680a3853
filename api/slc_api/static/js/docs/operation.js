// One route: what it takes, what it answers, and how to call it.

import { h } from "../ui/dom.js";
import { curlLine } from "./curl.js";
import { fieldList, propertiesOf, prose, typeOf } from "./schema.js";

const METHOD_TONES = { get: "active", post: "good", put: "fair", patch: "fair", delete: "bad" };

export function operationsOf(spec) {
  return Object.entries(spec.paths).flatMap(([path, item]) =>
    Object.keys(METHOD_TONES)
      .filter((method) => method in item)
      .map((method) => ({
        ...item[method],
        path,
        method: method.toUpperCase(),
        tag: item[method].tags?.[0] ?? "Other",
        anchor: method + path.replace(/\W+/g, "-").replace(/-$/, ""),
      })),
  );
}

export function route({ method, path }) {
  return [h(`span.method.${METHOD_TONES[method.toLowerCase()]}`, {}, method), " ", h("span.path", {}, path)];
}

function parameters(operation) {
  const field = (parameter) => ({ ...parameter, note: `in ${parameter.in}${parameter.required ? ", required" : ""}` });
  return operation.parameters?.length > 0 && [h("h4", {}, "Parameters"), fieldList(operation.parameters.map(field))];
}

function body({ requestBody }) {
  if (!requestBody) return null;
  const field = ([name, { schema }]) => {
    const parts = propertiesOf(schema).map((property) => `\`${property.name}\``);
    return { name, schema, description: parts.length ? `With the field ${parts.join(", ")}.` : schema.description };
  };
  const explanation = requestBody.description && h("p", {}, prose(requestBody.description));
  return [h("h4", {}, "Body"), explanation, fieldList(Object.entries(requestBody.content).map(field))];
}

function responses(operation) {
  const entry = ([status, { description, content = {}, headers = {} }]) => {
    const notes = [
      ...Object.entries(content).map(([media, { schema }]) => [typeOf(schema), ` as ${media}`]),
      ...Object.keys(headers).map((header) => `${header} header`),
    ];
    const details = h(
      "dd",
      {},
      h("p", {}, prose(description)),
      notes.map((note) => h("p.hint", {}, note)),
    );
    return h("div", {}, h("dt", {}, h("code", {}, status)), details);
  };
  const all = Object.entries(operation.responses);
  const [answers, errors] = [all.filter(([status]) => status < "4"), all.filter(([status]) => status >= "4")];
  const list = (entries) => h("dl.fields", {}, entries.map(entry));
  const summary = h("summary", {}, `Errors: ${errors.map(([status]) => status).join(", ")}`);
  return [h("h4", {}, "Response"), list(answers), errors.length > 0 && h("details", {}, summary, list(errors))];
}

export function operationCard(operation) {
  return h(
    "article.card",
    { id: operation.anchor },
    h("header", {}, h("h3", {}, route(operation)), h("strong", {}, prose(operation.summary))),
    operation.description && h("p", {}, prose(operation.description)),
    curlLine(operation),
    parameters(operation),
    body(operation),
    responses(operation),
  );
}
