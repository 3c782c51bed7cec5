// Asking the service, and showing what it refuses.

import { busy, form, list, the } from "./dom.js";

const ROOT = document.body.dataset.root ?? "";
const UNAUTHORIZED = 401;

/** Each fault names its place and the remedy. With no answer, the `status` is 0. */
export class Refusal extends Error {
  /**
   * @param {string[]} faults
   * @param {number} status
   */
  constructor(faults, status = 0) {
    super(faults[0]);
    this.faults = faults;
    this.status = status;
  }
}

/** @param {string} path */
export const addressOf = (path) => ROOT + path;

/**
 * Someone who has been signed out signs in on the spot, and the request is then made again.
 * @param {string} path
 * @param {RequestInit} options
 * @returns {Promise<Response>}
 */
export async function ask(path, options = {}) {
  const response = await fetch(addressOf(path), options).catch((error) => {
    if (options.signal?.aborted) throw error;
    throw new Refusal(["The service does not answer. Try again: nothing will be done twice."]);
  });
  if (response.ok) return response;
  if (response.status === UNAUTHORIZED && path !== "sign-in") {
    await signInAgain();
    return ask(path, options);
  }
  const problem = await response.json().catch(() => ({}));
  throw new Refusal(problem.faults ?? ["The service does not answer as it should. Try again."], response.status);
}

/**
 * @param {string} path
 * @param {object} data
 * @param {AbortSignal} [signal]
 */
export function post(path, data = {}, signal = undefined) {
  return ask(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(data), signal });
}

/**
 * Goes to the job or the draft that the answer names.
 * @param {string} kind
 * @param {Response} answer
 */
export async function goTo(kind, answer, query = "") {
  location.assign(addressOf(`${kind}/${(await answer.json()).id}${query}`));
}

/**
 * While the action runs, the place says so. Then it shows what the action returns, or its faults.
 * @param {Element} place
 * @param {string} waiting
 * @param {() => Promise<(Node | string)[] | void>} action
 */
export async function showOutcome(place, waiting, action) {
  place.replaceChildren(busy(waiting));
  try {
    place.replaceChildren(...((await action()) ?? []));
  } catch (error) {
    if (error instanceof Refusal) place.replaceChildren(list("faults", error.faults));
    else if (!(error instanceof DOMException && error.name === "AbortError")) throw error;
  }
}

/**
 * The form takes no second submission while its action runs. That is given the button's value and name.
 * @param {HTMLFormElement} own
 * @param {string} waiting
 * @param {(value: string, name: string) => Promise<(Node | string)[] | void>} action
 */
export function onSubmit(own, waiting, action) {
  own.onsubmit = async (event) => {
    event.preventDefault();
    if (own.ariaBusy) return;
    own.ariaBusy = "true";
    const button = event.submitter instanceof HTMLButtonElement ? event.submitter : { value: "", name: "" };
    await showOutcome(the(".said", HTMLElement, own), waiting, () => action(button.value, button.name)).finally(() => {
      own.ariaBusy = null;
    });
  };
}

/** A function whose every call drops the request of the one before. It gives the signal for the next. */
export function latestOnly() {
  let controller = new AbortController();
  return () => {
    controller.abort();
    controller = new AbortController();
    return controller.signal;
  };
}

/** @param {() => void} then */
export function onSignIn(then) {
  const own = form("#sign-in");
  onSubmit(own, "Signing in…", async () => {
    const token = the("[name=token]", HTMLInputElement, own).value;
    await ask("sign-in", { method: "POST", body: new URLSearchParams({ token }) });
    own.reset();
    then();
  });
}

function signInAgain() {
  const dialog = the("#signed-out", HTMLDialogElement);
  onSignIn(() => dialog.close("signed in"));
  dialog.returnValue = "";
  if (!dialog.open) dialog.showModal();
  return new Promise((resolve, reject) => {
    const settle = () => (dialog.returnValue ? resolve(true) : reject(new Refusal(["You are signed out. Try again, and sign in."])));
    dialog.addEventListener("close", settle, { once: true });
  });
}
