"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const format = (n) => n.toLocaleString("en", { maximumSignificantDigits: n >= 1000 ? 21 : 4 });
const PAGE = 50; // clusters drawn at a time, which keeps a page of 20,000 quick

// Users' text only ever reaches the page through textContent.
function add(parent, tag, text = "", attributes = {}) {
  const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const node = parent.appendChild(document.createElementNS(space, tag));
  node.textContent = text;
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

function plot(title, axis, values, logarithmic) {
  if (!values.length) return;
  const [left, right, top, bottom] = [62, 314, 10, 150];
  const scale = logarithmic ? Math.log1p : (v) => v;
  const high = values.reduce((a, b) => Math.max(a, b));
  const low = logarithmic ? 0 : values.reduce((a, b) => Math.min(a, b));
  const x = (i) => left + ((right - left) * i) / (values.length - 1 || 1);
  const y = (v) => bottom - ((bottom - top) * (scale(v) - scale(low))) / (scale(high) - scale(low) || 1);
  const figure = add(byId("plots"), "figure");
  add(figure, "figcaption", title);
  const svg = add(figure, "svg", "", { viewBox: "0 0 340 185", role: "img", "aria-label": title });
  const ticks = logarithmic ? [0] : [low, (low + high) / 2, high];
  for (let tick = 1; logarithmic && tick <= high; tick *= 10) if (tick > 1 || high < 1e4) ticks.push(tick);
  if (logarithmic && y(ticks.at(-1)) - y(high) > 12) ticks.push(high);
  for (const tick of ticks) {
    add(svg, "line", "", { x1: left, x2: right, y1: y(tick), y2: y(tick) });
    add(svg, "text", format(tick >= 1000 ? Math.round(tick) : tick), { x: left - 6, y: y(tick) + 4, "text-anchor": "end" });
  }
  for (const i of new Set([0, (values.length - 1) >> 1, values.length - 1])) {
    add(svg, "text", format(i + 1), { x: x(i), y: bottom + 15, "text-anchor": "middle" });
  }
  add(svg, "text", axis, { x: (left + right) / 2, y: bottom + 31, "text-anchor": "middle" });
  const points = values.map((v, i) => `${x(i).toFixed(1)},${y(v).toFixed(1)}`);
  add(svg, "polyline", "", { points: [points[0], ...points].join(" ") });
}

const orders = {
  largest: (a, b) => b.size - a.size || a.number - b.number,
  smallest: (a, b) => a.size - b.size || a.number - b.number,
  number: (a, b) => a.number - b.number,
};
let matches = [];

function showMore() {
  const list = byId("clusters");
  for (const cluster of matches.slice(list.children.length, list.children.length + PAGE)) {
    const article = add(list, "article");
    const heading = add(article, "h2", cluster.terms.join(" · ") + " ");
    add(heading, "span", `#${cluster.number}, ${format(cluster.size)} ${cluster.size === 1 ? "row" : "rows"}`, { class: "about" });
    const examples = add(article, "ul");
    for (const example of cluster.typical ?? []) {
      const item = add(examples, "li", example.excerpt ? example.excerpt + " " : "");
      add(item, "span", `${example.id ?? "row " + example.row}, similarity ${example.similarity.toFixed(2)}`, { class: "about" });
    }
  }
  byId("more").hidden = list.children.length >= matches.length;
}

function search() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const has = (cluster, word) => {
    if (/^#\d+$/.test(word)) return cluster.number === Number(word.slice(1));
    cluster.text ??= [...cluster.terms, ...(cluster.typical ?? []).flatMap((e) => [e.id, e.excerpt])].join(" ").toLowerCase();
    return cluster.text.includes(word);
  };
  matches = data.clusters.filter((cluster) => words.every((word) => has(cluster, word))).sort(orders[byId("order").value]);
  byId("count").textContent = `${format(matches.length)} of ${format(data.clusters.length)} clusters`;
  byId("clusters").replaceChildren();
  showMore();
}

const steps = data.history ?? [];
byId("facts").textContent =
  `${format(data.rows)} rows, ${format(data.terms)} terms, ${format(data.clusters.length)} clusters. ` +
  `${data.converged ? "Converged" : "Stopped"} after ${steps.length} iterations, with an objective of ${format(Math.round(data.objective * 100) / 100)}.`;
plot("Objective", "iteration", steps.map((step) => step.objective), false);
plot("Rows that moved", "iteration", steps.map((step) => step.moved), true);
plot("Cluster sizes", "clusters, largest first", data.clusters.map((c) => c.size).sort((a, b) => b - a), true);
byId("search").addEventListener("input", search);
byId("order").addEventListener("change", search);
byId("more").addEventListener("click", showMore);
search();
