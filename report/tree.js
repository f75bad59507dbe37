"use strict";
// The data as a tree of groups down to clusters, and the helpers that all parts share.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const format = (n) => n.toLocaleString("en", Math.abs(n) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 });
const count = (n, noun) => `${format(n)} ${noun}${n === 1 ? "" : "s"}`;
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const largestFirst = (a, b) => b.size - a.size || a.number - b.number;

// Users' text only ever reaches the page through textContent.
function add(parent, tag, text = "", attributes = {}) {
  const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const node = parent.appendChild(document.createElementNS(space, tag));
  node.textContent = text;
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

const clusters = data.levels[0];
const root = { name: "All clusters", address: "#all", size: 0, children: [], clusterCount: 0, terms: [], nearest: [] };

data.levels.forEach((nodes, level) => {
  nodes.forEach((node, number) => {
    Object.assign(node, { level, number, address: level ? `#group-${level}-${number}` : `#cluster-${number}` });
    node.name ||= "(empty)";
    node.terms ??= [];
    node.children ??= [];
    node.clusterCount ??= level ? 0 : 1;
    node.nearest = (node.nearest ?? []).map((other) => nodes[other]);
    const parent = (node.parent = data.levels[level + 1]?.[node.parent] ?? root);
    parent.clusterCount = (parent.clusterCount ?? 0) + node.clusterCount;
    // A group of one is passed over, since there is nothing in it to choose.
    const shown = node.children.length === 1 ? node.children[0] : node;
    if (shown !== node) Object.assign((node.standsFor = shown), { parent });
    if (node.clusterCount) (parent.children ??= []).push(shown);
    node.children.sort(largestFirst);
  });
});
root.children.sort(largestFirst);
root.size = sum(root.children.map((node) => node.size));

// pathTo lists the nodes from the root down to node.
const pathTo = (node) => (node === root ? [root] : [...pathTo(node.parent), node]);

function nodeAt(address) {
  const [, level = 0, number] = address.match(/^#(?:cluster|group-(\d+))-(\d+)$/) ?? [];
  const node = data.levels[level]?.[number];
  return node?.standsFor ?? node ?? root;
}

function sizeOf(node) {
  const parts = [];
  if (root.size) parts.push(count(node.size, "row")); // A model of given centroids has no sizes.
  if (node.level !== 0) parts.push(count(node.clusterCount, "cluster"));
  return parts.join(" in ");
}
