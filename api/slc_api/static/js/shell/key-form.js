// Asks for the API key in place of the view, which waits behind it unchanged.

import { forgetKey, keepKey, key, keyWanted } from "../service/key.js";
import { TIMEOUT_MS } from "../service/poll.js";
import { Problem, send } from "../service/request.js";
import { h, render } from "../ui/dom.js";
import { field, notice, pageTitle, problemNotice } from "../ui/parts.js";

// A header can carry nothing else, and no key holds anything else.
const PRINTABLE_ASCII = /^[!-~]+$/;

async function check(candidate) {
  if (!PRINTABLE_ASCII.test(candidate)) throw new Problem("", 401);
  await send("v1/workers", candidate, { timeout: TIMEOUT_MS });
}

function keyForm(refusedBefore) {
  const input = h("input", { id: "key", type: "password", autocomplete: "off", required: true });
  const remember = h("input", { type: "checkbox" });
  const message = h("div", { role: "alert" });
  const refusal = (title, advice) => notice("error", title, h("p", {}, advice));
  if (refusedBefore) render(message, refusal("Your key is no longer accepted", "It may have been revoked."));

  async function onsubmit(event) {
    event.preventDefault();
    const candidate = input.value.trim();
    render(message);
    try {
      await check(candidate);
      keepKey(candidate, remember.checked);
    } catch (error) {
      const wrong = refusal("That key was not accepted", "Check that you copied all of it.");
      render(message, error.status === 401 ? wrong : problemNotice("The key could not be checked", error));
      input.select();
    }
  }

  return h(
    "form.card.lone",
    { onsubmit },
    pageTitle("This service needs a key"),
    h("p", {}, "A key keeps your runs apart from everyone else’s. Ask whoever runs the service for yours."),
    field("API key", input),
    h("label.check", {}, remember, "Remember it on this device"),
    message,
    h("button.primary", {}, "Continue"),
  );
}

export function mountKeyForm(holder, view, forgetButton) {
  let hadKey = false;
  key.watch((value) => {
    hadKey ||= value !== null;
    forgetButton.hidden = value === null;
  });
  keyWanted.watch((wanted) => {
    holder.replaceChildren(...(wanted ? [keyForm(hadKey)] : []));
    // An open dialog would keep the form from being used.
    view.querySelector("dialog[open]")?.close();
    holder.hidden = !wanted;
    view.hidden = wanted;
    (wanted ? holder.querySelector("input") : view.querySelector("h1"))?.focus();
  });
  forgetButton.addEventListener("click", () => {
    forgetKey();
    // Nothing that the key could see may stay in the page.
    location.reload();
  });
}
