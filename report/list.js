// The list of all clusters. Its address says how it is sorted, and it shows only so many rows at a time.
const LIST_PAGE = 100;

function trendOf(node) {
  const factor = factorIn(timeFacet, node);
  if (isNew(node)) return "★ new";
  return factor === 1 ? "steady" : `${factor > 1 ? "▲" : "▼"} ×${Number(factor.toPrecision(2))}`;
}

const listColumns = [
  { key: "number", title: "#", valueOf: (node) => -node.number, textOf: (node) => node.number },
  { key: "name", title: "Name" },
  { key: "size", title: "Size", valueOf: (node) => node.size, textOf: (node) => format(node.size) },
  { key: "cohesion", title: "Cohesion", valueOf: (node) => node.cohesion ?? 0, textOf: (node) => node.cohesion?.toFixed(2) ?? "" },
  ...(timeFacet ? [{ key: "trend", title: "Trend", valueOf: (node) => (isNew(node) ? 1e9 : factorIn(timeFacet, node)), textOf: trendOf }] : []),
];

// listAt returns the order of the list at an address, or else null.
function listAt(address) {
  const [isList, key = "size", reversed] = address.match(/^#list(?:-(number|size|cohesion|trend))?(-reversed)?$/) ?? [];
  const column = listColumns.find((other) => other.key === key);
  return isList && column ? { name: "List", address, column, reversed: Boolean(reversed) } : null;
}

function addListHeader(row, order) {
  for (const column of listColumns) {
    const cell = add(row, "th", column.valueOf ? "" : column.title, { scope: "col", class: column.key });
    const isSorted = column === order.column, descends = order.reversed === (column.key === "number");
    if (isSorted) cell.setAttribute("aria-sort", descends ? "descending" : "ascending");
    if (column.valueOf) add(cell, "a", column.title, { href: `#list-${column.key}${isSorted && !order.reversed ? "-reversed" : ""}` });
  }
}

function showList(order) {
  const panel = byId("details"), sign = order.reversed ? -1 : 1, { valueOf } = order.column;
  const sorted = [...clusters].sort((a, b) => sign * (valueOf(b) - valueOf(a)) || largestFirst(a, b));
  panel.replaceChildren();
  add(panel, "h2", `All ${count(clusters.length, "cluster")}`);
  const trends = timeFacet?.trends ? ` A trend compares a cluster's share of the rows since ${timeFacet.trends.since} with its share before.` : "";
  add(panel, "p", `Choose a heading to sort by it. Cohesion is how alike a cluster's rows are, from 0 to 1.${trends}`, { class: "soft" });
  const table = add(panel, "table");
  addListHeader(add(add(table, "thead"), "tr"), order);
  const body = add(table, "tbody");
  addInPages(panel, body, sorted, LIST_PAGE, LIST_PAGE, (node) => {
    const row = add(body, "tr");
    for (const { key, textOf } of listColumns) add(row, "td", textOf?.(node) ?? "", { class: key });
    add(row.children[1], "a", node.name, { href: node.address });
    add(row.children[1], "small", node.terms.slice(0, 8).join(", "));
  });
}
