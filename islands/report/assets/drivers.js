// Why the plan ends when it does: the chains of tasks that set its finish, and the resources most waited for.

function driversView({ chains, chainCount, shortages }) {
  const [driving, ...others] = chains;
  if (!driving.length) return null;
  const steps = element(
    "div",
    {},
    element("h3", {}, "The driving tasks"),
    hint("From the last task back. Each line names the last thing that the task waited for."),
    chainTable(driving),
    others.length > 0 && otherChainsView(others, chainCount - chains.length),
  );
  return shortages.length ? element("div", { className: "split wide" }, steps, shortagesView(shortages)) : steps;
}

function chainTable(chain) {
  const columns = [
    textColumn("Task", ({ task }) => taskName(task)),
    numberColumn("Starts", ({ task }) => momentCell(task.start, task.finish === task.start && !run.isDated)),
    spare(numberColumn("Days", ({ task }) => days(task.length))),
    spare(textColumn("Cause", ({ kind }) => element("span", { className: "tag" }, kind))),
    textColumn("Waited for", ({ reason }) => reason),
  ];
  return paged(chain.toReversed(), 20, "Tasks", (page) => table(columns, page));
}

function otherChainsView(chains, leftOut) {
  const one = (chain) => {
    const [first, last] = [chain[0].task, chain.at(-1).task];
    const name = chain.length > 1 ? `${taskName(first)} to ${taskName(last)}` : taskName(last);
    const float = last.float ? `${count(last.float, "day")} of float` : "no float";
    const item = element("details", {}, element("summary", {}, withAside(name, `(${count(chain.length, "task")}, ${float})`)));
    item.addEventListener("toggle", () => item.append(chainTable(chain)), { once: true });
    return item;
  };
  return element(
    "div",
    { id: "other-chains" },
    element("h3", {}, "Other chains that are critical, or nearly"),
    hint("To gain more days than a chain's float, shorten it as well. Open one to see its tasks."),
    paged(chains, 10, "Chains", (page) => element("div", {}, page.map(one))),
    leftOut > 0 && hint(`${whole(leftOut)} more are in this plan's own workbook.`),
  );
}

function shortagesView(shortages) {
  const columns = [
    textColumn("Resource", ({ resource }) => resource.name),
    numberColumn("Tasks", ({ tasks }) => whole(tasks)),
    numberColumn("Driving", ({ driving }) => (driving ? whole(driving) : "–")),
    numberColumn("Days", ({ waited }) => days(waited)),
  ];
  return element(
    "div",
    {},
    element("h3", {}, "Most waited for"),
    hint("Tasks that were ready but for this resource, how many of them are driving, and their working days of waiting."),
    paged(shortages, 10, "Resources", (page) => table(columns, page)),
  );
}
