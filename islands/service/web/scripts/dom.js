// Finding and making elements. Text is only ever added as text.

/**
 * @template {Element} Kind
 * @param {string} selector
 * @param {new () => Kind} kind
 * @param {ParentNode} within
 */
export function the(selector, kind, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`The page has no ${selector}.`);
  return found;
}

/** @param {string} selector */
export const part = (selector) => the(selector, HTMLElement);

/** @param {string} selector */
export const form = (selector) => the(selector, HTMLFormElement);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * A line that begins with a space belongs to the one above it.
 * @param {string} className
 * @param {string[]} lines
 */
export function list(className, lines) {
  const items = lines.map((line) => element("li", { className: line.startsWith(" ") ? "under" : "" }, line));
  return lines.length ? element("ul", { className }, ...items) : "";
}

/** @param {string} words */
export const busy = (words) => element("p", { className: "busy" }, words);

/** What the server has put in the page for its script. */
export const pageData = () => JSON.parse(part("#page-data").textContent ?? "");

export function showLocalTimes() {
  for (const time of document.querySelectorAll("time")) {
    time.textContent = new Date(time.dateTime).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  }
}

// A page is hidden until its script has come, as its forms would not do what they show.
part("main").hidden = false;
