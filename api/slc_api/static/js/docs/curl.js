// A curl command for an operation.

import { observable } from "../service/observable.js";
import { h, render } from "../ui/dom.js";

export const sendsKey = observable(false);

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

function command({ method, path, security, requestBody }, withKey) {
  // A path parameter becomes a shell variable of the same name.
  const url = location.origin + path.replace(/\{(\w+)\}/g, (_, name) => `$${name.toUpperCase()}`);
  const example = requestBody?.content["application/json"]?.example;
  return [
    `curl ${method === "GET" ? "" : `-X ${method} `}"${url}"`,
    withKey && security && '-H "Authorization: Bearer $SLC_API_KEY"',
    example && "-H 'Content-Type: application/json'",
    example && `-d ${quoted(JSON.stringify(example))}`,
  ]
    .filter(Boolean)
    .join(" \\\n  ");
}

export function curlLine(operation) {
  const code = h("code");
  sendsKey.watch((withKey) => render(code, command(operation, withKey)));

  async function copy() {
    try {
      await navigator.clipboard.writeText(code.textContent);
      render(button, "Copied");
    } catch {
      // There is no clipboard on plain HTTP.
      getSelection().selectAllChildren(code);
      render(button, "Selected");
    }
    setTimeout(() => render(button, "Copy"), 2000);
  }

  const button = h("button.small", { type: "button", "aria-live": "polite", onclick: copy }, "Copy");
  return h("div.curl", {}, h("pre", {}, code), button);
}
