// Builds elements. Strings always become text nodes, so no name can turn into markup.

const present = (value) => value !== null && value !== undefined && value !== false;

/** An element. `tag` may carry classes, as in "p.hint"; a function under "onclick" listens for clicks. */
export function h(tag, attributes = {}, ...children) {
  const [tagName, ...classes] = tag.split(".");
  const element = document.createElement(tagName);
  element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.replace(/^on/, ""), value);
    else if (present(value)) element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat(Infinity)) if (present(child)) element.append(child);
  return element;
}

/**
 * Replace the children only if they differ: a poll must not drop a selection, repeat an announcement, or close what the
 * reader has opened.
 */
export function render(element, ...children) {
  const holder = h("div", {}, children);
  const folds = element.querySelectorAll("details.more");
  holder.querySelectorAll("details.more").forEach((fold, index) => (fold.open = folds[index]?.open));
  const fresh = [...holder.childNodes];
  const current = element.childNodes;
  if (fresh.length !== current.length || fresh.some((node, index) => !node.isEqualNode(current[index]))) {
    element.replaceChildren(...fresh);
  }
}

/** Mark a button as unavailable without `disabled`, which would throw the keyboard's focus away. */
export function setAvailable(button, available) {
  button.setAttribute("aria-disabled", String(!available));
}

export function isAvailable(button) {
  return button.getAttribute("aria-disabled") !== "true";
}

/** Call `changed` whenever the element's size changes, until `signal` ends. */
export function onResize(element, signal, changed) {
  const observer = new ResizeObserver(() => requestAnimationFrame(changed));
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
}
