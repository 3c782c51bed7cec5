// A job's results: choosing a plan, downloading it, and assessing the risk.

const pick = one("#pick");
const radios = [...pick.querySelectorAll("[name=plan]")];
const chosenRadio = () => radios.find((radio) => radio.checked);

function choosePlan(id) {
  for (const radio of radios) {
    radio.checked = radio.value === id;
    radio.closest("tr").setAttribute("aria-current", radio.checked);
  }
  drawFront(one("#chart"), job, id, choosePlan);
  const list = pick.querySelector(".scrolling");
  const top = chosenRadio().closest("tr").offsetTop;
  if (top < list.scrollTop + 30 || top > list.scrollTop + list.clientHeight - 30) list.scrollTop = top - list.clientHeight / 2;
}

for (const radio of radios) radio.closest("tr").addEventListener("click", () => choosePlan(radio.value));
addEventListener("resize", () => choosePlan(chosenRadio().value));
choosePlan(chosenRadio().value);

onSubmit(pick, "Writing the file…", async ({ value: format }) => {
  const options = new URLSearchParams({ format, id: chosenRadio().value });
  if (format !== "xlsx") options.set("hold", pick.elements.hold.value);
  const response = await ask(`${JOB}/pick?${options}`);
  const name = decodeURIComponent(response.headers.get("Content-Disposition").split("UTF-8''")[1]);
  const address = URL.createObjectURL(await response.blob());
  element("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
  return list("notes", JSON.parse(response.headers.get("Islands-Notes") ?? "[]"));
});

onSubmit(one("#risk"), "Replaying the plans…", async () => {
  const { low, high, asap } = one("#risk").elements;
  const factor = (field) => (field.value === "" ? null : field.value / 100);
  await post(`${JOB}/risk`, { low: factor(low), high: factor(high), starts: asap.checked ? "asap" : "planned" });
  location.reload();
});
