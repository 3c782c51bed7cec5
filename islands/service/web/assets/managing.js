// A job that has ended: carrying it on, and deleting it.

const LEAST_FURTHER_SECONDS = 10;

onSubmit(one("#manage"), "One moment…", async ({ value: wish }) => {
  if (wish === "delete") {
    if (!confirm(`Delete "${job.name}", with its plans, for the whole team?`)) return;
    await ask(JOB, { method: "DELETE" });
    return location.assign(ROOT);
  }
  const further = Math.max(job.search_seconds, LEAST_FURTHER_SECONDS);
  await post(`${JOB}/resume`, wish === "extend" ? { time_limit: job.search_seconds + further } : {});
  location.reload();
});
