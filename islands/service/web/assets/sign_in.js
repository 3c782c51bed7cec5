// Signs in with the token that is typed, or that the link holds.

const signIn = one("#sign-in");

onSubmit(signIn, "Signing in…", async () => {
  await ask("sign-in", { method: "POST", body: new URLSearchParams(new FormData(signIn)) });
  if (goesHome) location.replace(ROOT);
  else location.reload();
});

function useLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!token) return;
  history.replaceState(null, "", location.pathname);
  signIn.elements.token.value = token;
  signIn.requestSubmit();
}

useLink();
addEventListener("hashchange", useLink);
