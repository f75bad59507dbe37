// The address says what is chosen, so that links and the browser's back button work.
let chosen = root;
let matches = null; // the nodes that the search found or a value is typical of, and their groups

const shownGroup = () => (chosen.children.length ? chosen : chosen.parent);
const withGroups = (links) => new Set(links.flatMap(({ node }) => pathTo(node)));
const redraw = () => byId("map").clientWidth && drawMap(shownGroup(), chosen, matches);

// showChosen draws the panel and the map. A cluster or the list takes most of the room, and the map makes way.
function showChosen() {
  const value = typicalOf(location.hash), order = listAt(location.hash);
  byId("view").className = order ? "listing" : chosen.level === 0 ? "reading" : "";
  redraw();
  if (order) showList(order);
  else if (value) showValue(value);
  else showDetails(chosen);
}

function follow() {
  const before = chosen, from = document.activeElement, wasSorting = from.matches("th a");
  const fromMap = byId("map").contains(from), fromPanel = byId("details").contains(from) || Boolean(from.closest("nav"));
  chosen = nodeAt(location.hash);
  const value = typicalOf(location.hash), last = value ?? listAt(location.hash);
  if (value || !byId("search").value) matches = value && withGroups(value.links);
  byId("path").replaceChildren();
  for (const step of [...pathTo(chosen), ...(last ? [last] : [])]) add(add(byId("path"), "li"), "a", step.name, { href: step.address });
  showChosen();
  byId("details").scrollTop = 0;
  // What had the focus has just been replaced.
  if (fromMap) {
    const tiles = [...byId("map").querySelectorAll(".outer")];
    const tileOf = (node) => tiles.find((tile) => tile.hash === node.address);
    (tileOf(chosen) ?? tileOf(before) ?? tileOf(before.parent ?? root) ?? tiles[0])?.focus({ preventScroll: true });
  } else if (fromPanel) {
    ((wasSorting && document.querySelector("[aria-sort] a")) || byId("details")).focus({ preventScroll: true });
  }
  if (fromPanel || chosen.level === 0) byId("details").firstChild.scrollIntoView({ block: "nearest" });
}

function search() {
  const words = byId("search").value.toLowerCase().split(/[\s,]+/).filter(Boolean);
  const found = words.length ? find(words) : null;
  matches = found && withGroups(found);
  byId("count").textContent = found ? `${format(found.filter(({ node }) => node.level === 0).length)} of ${count(clusters.length, "cluster")}` : "";
  if (!found) return showChosen();
  byId("view").className = "searching";
  redraw();
  showFound(found);
}

function onKey(event) {
  const direction = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  if (event.ctrlKey || event.altKey || event.metaKey) return;
  if (event.target === byId("search")) {
    if (event.key !== "Enter") return;
    search();
    byId("details").querySelector("a")?.focus();
  } else if (event.key === "/") {
    byId("search").select();
  } else if (event.key === "Escape") {
    location.hash = (shownGroup().parent ?? root).address;
  } else if (direction && byId("map").contains(event.target)) {
    moveFocus(...direction);
  } else {
    return;
  }
  event.preventDefault();
}

function describeInput() {
  const sizes = `${count(clusters.length, "cluster")}, by ${count(data.terms, "term")}.`, empty = data.rows - root.size;
  if (!root.size) return sizes;
  const rest = empty > 0 ? ` The input has ${count(data.rows, "row")}, but ${empty === 1 ? "1 is" : format(empty) + " are"} empty, with none of those terms.` : "";
  return `${count(root.size, "row")} in ${sizes}${rest}`;
}

byId("facts").textContent = describeInput();
if (root.children.some(flagOf)) byId("legend").textContent = "▲ marks a rising cluster and ★ a new one; △ and ☆ mark their groups.";
byId("search").addEventListener("input", search);
document.addEventListener("keydown", onKey);
document.addEventListener("click", (event) => event.target.closest("a")?.hash === location.hash && follow()); // That changes no address.
window.addEventListener("hashchange", follow);
window.addEventListener("resize", redraw);
drawPlots();
follow();
