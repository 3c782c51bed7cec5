// A page's one state. It lives in the address, the fields are drawn from it, and it is what their forms send.

/** @typedef {HTMLInputElement | HTMLSelectElement} Field */

/**
 * @param {ParentNode} within
 * @returns {Field[]}
 */
function fieldsIn(within) {
  return /** @type {Field[]} */ ([...within.querySelectorAll("main input[name], main select[name]")]);
}

/**
 * @param {Field} field
 * @returns {field is HTMLInputElement & { type: "radio" | "checkbox" }}
 */
const isTicked = (field) => field.type === "radio" || field.type === "checkbox";

export class State {
  /** @type {Record<string, string>} */
  values;
  #defaults;
  #onChange;

  /**
   * `onChange` gets the name of the value that changed. It is not called for the first drawing.
   * @param {Record<string, string>} defaults
   * @param {(name: string) => void} onChange
   */
  constructor(defaults, onChange = () => {}) {
    this.#defaults = defaults;
    this.#onChange = onChange;
    this.values = { ...defaults, ...Object.fromEntries(new URLSearchParams(location.search)) };
    document.addEventListener("input", ({ target }) => {
      const field = fieldsIn(document).find((own) => own === target);
      if (field) this.set(field.name, isTicked(field) && !field.checked ? "" : field.value);
    });
    // After Back, a browser may fill the fields in as it remembers them.
    addEventListener("pageshow", () => this.draw());
    this.draw();
    this.#openWhatIsFilledIn();
  }

  /**
   * @param {string} name
   * @param {string} value
   */
  set(name, value) {
    this.put(name, value);
    this.#onChange(name);
  }

  /**
   * As `set`, but it is no news to the page.
   * @param {string} name
   * @param {string} value
   */
  put(name, value) {
    this.values[name] = value;
    history.replaceState(null, "", location.pathname + this.query());
    this.draw();
  }

  /** @param {string[]} without */
  query(without = []) {
    const isOwn = (/** @type {[string, string]} */ [name, value]) => value !== (this.#defaults[name] ?? "") && !without.includes(name);
    const query = String(new URLSearchParams(Object.entries(this.values).filter(isOwn)));
    return query && `?${query}`;
  }

  /** A fieldset with `data-when="kind=more|away"` is offered only then. */
  draw() {
    for (const field of fieldsIn(document)) {
      const value = this.values[field.name] ?? "";
      if (isTicked(field)) field.checked = field.type === "radio" ? field.value === value : value !== "";
      else if (field.value !== value) field.value = value;
      if (field instanceof HTMLSelectElement && field.selectedIndex < 0) {
        field.selectedIndex = 0;
        this.values[field.name] = field.value;
      }
    }
    for (const fieldset of document.querySelectorAll("fieldset")) {
      const [name, wanted] = fieldset.dataset.when?.split("=") ?? [];
      if (!wanted) continue;
      fieldset.disabled = !wanted.split("|").includes(this.values[name] ?? "");
      fieldset.hidden = fieldset.disabled;
    }
  }

  /**
   * The values of the fields that a form now offers.
   * @param {HTMLFormElement} form
   */
  of(form) {
    const offered = fieldsIn(form).filter((field) => !field.matches(":disabled"));
    const shown = offered.filter((field) => field.type !== "radio" || (isTicked(field) && field.checked));
    return Object.fromEntries(shown.map(({ name }) => [name, this.values[name] ?? ""]));
  }

  /** So that nothing is sent which is folded away. */
  #openWhatIsFilledIn() {
    for (const details of document.querySelectorAll("details")) {
      details.open ||= fieldsIn(details).some((field) => !field.matches(":disabled") && this.values[field.name]);
    }
  }
}
