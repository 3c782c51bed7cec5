// Signs in with the token that is typed, or that the link holds.

import { form, pageData, the } from "./dom.js";
import { addressOf, onSignIn } from "./server.js";

function useLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!token) return;
  history.replaceState(null, "", location.pathname);
  the("[name=token]", HTMLInputElement).value = token;
  form("#sign-in").requestSubmit();
}

onSignIn(() => (pageData().goesHome ? location.replace(addressOf("")) : location.reload()));
the("[name=token]", HTMLInputElement).focus();
addEventListener("hashchange", useLink);
useLink();
