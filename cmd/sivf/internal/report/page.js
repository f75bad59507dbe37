// The address says what is chosen, so that links and the browser's back button work.
let chosen = root;
let matches = null; // the nodes that the search found, and their groups

const shownGroup = () => (chosen.children.length ? chosen : chosen.parent);
const redraw = () => drawMap(shownGroup(), chosen, matches);

function follow() {
  const before = chosen, from = document.activeElement;
  const fromMap = byId("map").contains(from), fromPanel = byId("details").contains(from) || byId("path").contains(from);
  chosen = nodeAt(location.hash);
  byId("path").replaceChildren();
  for (const node of pathTo(chosen)) add(add(byId("path"), "li"), "a", node.name, { href: node.address });
  redraw();
  showDetails(chosen);
  byId("details").scrollTop = 0;
  // What had the focus has just been replaced.
  if (fromMap) {
    const tiles = [...byId("map").querySelectorAll(".outer")];
    const tileOf = (node) => tiles.find((tile) => tile.hash === node.address);
    (tileOf(chosen) ?? tileOf(before) ?? tileOf(before.parent ?? root) ?? tiles[0])?.focus({ preventScroll: true });
  } else if (fromPanel) {
    byId("details").focus({ preventScroll: true });
  }
  if (fromPanel || (fromMap && chosen.level === 0)) byId("details").firstChild.scrollIntoView({ block: "nearest" });
}

function search() {
  const words = byId("search").value.toLowerCase().split(/[\s,]+/).filter(Boolean);
  const found = words.length ? find(words) : null;
  matches = found && new Set(found.flatMap(pathTo));
  byId("count").textContent = found ? `${format(found.filter((node) => node.level === 0).length)} of ${count(clusters.length, "cluster")}` : "";
  byId("view").classList.toggle("searching", found !== null);
  redraw();
  if (found) showFound(found);
  else showDetails(chosen);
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

byId("facts").textContent = `${root.size ? count(data.rows, "row") + ", " : ""}${count(data.terms, "term")}, ${count(clusters.length, "cluster")}.`;
byId("search").addEventListener("input", search);
document.addEventListener("keydown", onKey);
document.addEventListener("click", (event) => event.target.closest("a")?.hash === location.hash && follow()); // That changes no address.
window.addEventListener("hashchange", follow);
window.addEventListener("resize", redraw);
drawPlots();
follow();
