// A reference of the HTTP API, built from its OpenAPI spec.

import { load } from "../service/poll.js";
import { request } from "../service/request.js";
import { mountAwayBanner } from "../shell/away-banner.js";
import { h } from "../ui/dom.js";
import { pageTitle, problemNotice } from "../ui/parts.js";
import { sendsKey } from "./curl.js";
import { operationCard, operationsOf, route } from "./operation.js";
import { prose, schemaCard } from "./schema.js";

const outlet = document.getElementById("view");

function contents(groups) {
  const link = (operation) => h("li", {}, h("a", { href: `#${operation.anchor}` }, route(operation)));
  return h(
    "nav.contents",
    { "aria-label": "Contents" },
    [...groups].map(([tag, operations]) => [h("strong", {}, tag), h("ul", {}, operations.map(link))]),
    h("a", { href: "#schemas" }, h("strong", {}, "Schemas")),
  );
}

function reference(spec) {
  const groups = new Map(spec.tags?.map(({ name }) => [name, []]));
  for (const operation of operationsOf(spec))
    groups.set(operation.tag, [...(groups.get(operation.tag) ?? []), operation]);
  const keySwitch = h("input", { type: "checkbox", onchange: () => sendsKey.set(keySwitch.checked) });
  const intro = h(
    "div.stack.preface",
    {},
    pageTitle("HTTP API"),
    h("p", {}, prose(spec.info.description)),
    h(
      "p.hint",
      {},
      `Version ${spec.info.version} · `,
      h("a", { href: "/openapi.json" }, `OpenAPI ${spec.openapi} spec`),
    ),
    h("label.check", {}, keySwitch, h("span", {}, prose("Send the key in `$SLC_API_KEY` in the curl lines"))),
  );
  const schemas = Object.entries(spec.components.schemas).sort(([one], [other]) => one.localeCompare(other));
  const sections = h(
    "div.stack",
    {},
    [...groups].map(([tag, operations]) => [h("h2", {}, tag), operations.map(operationCard)]),
    h("h2", { id: "schemas" }, "Schemas"),
    schemas.map(([name, schema]) => schemaCard(name, schema)),
  );
  return h("div.reference", {}, intro, contents(groups), sections);
}

async function show() {
  outlet.replaceChildren(reference(await request("/openapi.json")));
  // The browser looked for the address's anchor before it existed.
  document.getElementById(location.hash.slice(1))?.scrollIntoView();
}

mountAwayBanner(document.getElementById("connection"));
load(show, undefined, (error) => outlet.replaceChildren(problemNotice("The spec cannot be read", error)));
