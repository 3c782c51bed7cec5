// Compares the ticked jobs, each against the oldest of them.

onSubmit(one("#jobs"), "Comparing…", () => {
  const oldestFirst = new FormData(one("#jobs")).getAll("job").reverse();
  if (oldestFirst.length < 2) throw new Refusal(["Tick two jobs or more."]);
  location.assign(`${ROOT}api/v1/comparison?format=html&${oldestFirst.map((id) => `job=${id}`).join("&")}`);
});
