// A job that is queued or running: shows each change, and the results once it has ended.

const RETRY_MILLISECONDS = 3000;

function show(now) {
  if (now.state !== "queued" && now.state !== "running") return location.reload();
  Object.assign(one("#state"), { textContent: now.state, className: `tag ${now.state}` });
  const activity = now.stopping ? "Stopping, and saving the best plans." : [now.activity, now.cause].join(" ").trim();
  if (one("#activity").textContent !== activity) one("#activity").textContent = activity;
  one("progress").value = now.share_done;
  one("#tried").textContent = now.evaluations ? `${now.evaluations.toLocaleString("en-GB")} plans tried so far.` : "";
  drawFront(one("#chart"), now);
}

const events = new EventSource(`${ROOT}${JOB}/events`);
events.onmessage = (event) => show(JSON.parse(event.data));
events.onerror = () => {
  // The browser tries again by itself, unless it was refused.
  if (events.readyState === EventSource.CLOSED) setTimeout(() => location.reload(), RETRY_MILLISECONDS);
};

onSubmit(one("#stop"), "Stopping…", async () => show(await (await post(`${JOB}/stop`)).json()));
show(job);
