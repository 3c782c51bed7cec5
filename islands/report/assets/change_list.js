// What the site must change for the chosen plan, and the links that the planner must approve.

function changeListView(changes) {
  if (!changes.length) return element("p", {}, "Nothing: it needs no other mode, no measure, and no higher limit.");
  const ownCost = (row) => Math.round(100 * (row.cost - row.assumed)) / 100;
  const moneyColumn = (heading, amount) =>
    changes.some(amount) && numberColumn(costHeading(heading), (row) => (amount(row) ? money(amount(row)) : "–"));
  const columns = [
    textColumn("Trade", (row) => row.trade),
    textColumn("Where", (row) => row.place),
    textColumn("What", (row) => withAside(row.what, row.change)),
    moneyColumn("Your cost", ownCost),
    moneyColumn("Assumed", (row) => row.assumed),
    numberColumn("Days lost without it", (row) => (row.days === null ? "a deadline" : days(row.days))),
  ];
  const links = changes.flatMap((row) => row.links);
  const linkList = (page) => table([textColumn("Link", (link) => link.replace(" -> ", " → "))], page);
  return [
    hint(`It needs ${count(changes.length, "change")}. Their days do not add up, as several may shorten parallel chains.`),
    paged(changes, 25, "Changes", (page) => table(columns, page)),
    links.length > 0 && element("h3", {}, "Links to approve"),
    links.length > 0 && hint("The plan drops these. Strike out the change of any that is a physical need."),
    links.length > 0 && paged(links, 15, "Links", linkList),
  ];
}
