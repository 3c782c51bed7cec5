// Files that are chosen or dropped become a draft, and the page goes there.

import { form, the } from "./dom.js";
import { ask, goTo, showOutcome } from "./server.js";

/**
 * `about` says what the draft is made from. `query` has the answers to carry over.
 * @param {Iterable<File>} files
 * @param {Record<string, string>} about
 */
export async function newDraft(files, about, query = "") {
  const body = new FormData();
  for (const file of files) body.append("file", file);
  for (const [name, value] of Object.entries(about)) body.append(name, value);
  await goTo("drafts", await ask("drafts", { method: "POST", body }), query);
}

/**
 * The field is emptied, so that a file which has been mended can be chosen again.
 * @param {HTMLInputElement} field
 * @param {(files: File[]) => void} then
 */
export function onChosen(field, then) {
  field.addEventListener("change", () => {
    const files = [...(field.files ?? [])];
    field.value = "";
    if (files.length) then(files);
  });
}

/**
 * Anywhere on the page, which the browser would otherwise replace with the file.
 * @param {(files: File[]) => void} then
 */
export function onDropped(then) {
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    const files = [...(event.dataTransfer?.files ?? [])];
    if (!files.length) return;
    event.preventDefault();
    then(files);
  });
}

/** @param {File[]} files */
export const reading = (files) => `Reading ${files.length > 1 ? `${files.length} files` : files[0].name}…`;

/**
 * The box on the first page, and on the page for next month.
 * @param {Record<string, string>} about
 */
export function offerDropBox(about) {
  const box = form("#drop");
  const said = the(".said", HTMLElement, box);
  const send = (/** @type {File[]} */ files) => showOutcome(said, reading(files), () => newDraft(files, about));
  onChosen(the("#problem", HTMLInputElement), send);
  onDropped(send);
  for (const button of box.querySelectorAll("button")) {
    const name = `${button.dataset.example}.toml`;
    button.onclick = () =>
      showOutcome(said, "Reading it…", async () => newDraft([new File([await (await ask(`examples/${name}`)).blob()], name)], about));
  }
}
