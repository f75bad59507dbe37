// The panel beside the map: what was chosen, or what a search found.
const PAGE = 40; // links that are listed at a time

function addBar(parent, share, hue) {
  add(parent, "span", "", { class: "bar" }).style.cssText = `width:${100 * Math.max(share, 0)}%;--hue:${hue}`;
}

// addLinks lists nodes, each with its size, or else with its similarity in thousandths.
function addLinks(panel, nodes, similarities) {
  const list = add(panel, "ul", "", { class: "links" });
  const largest = nodes.reduce((most, node) => Math.max(most, node.size), 1);
  const more = add(panel, "button", "Show more");
  const showMore = () => {
    const first = list.children.length;
    nodes.slice(first, first + PAGE).forEach((node, i) => {
      const link = add(add(list, "li"), "a", "", { href: node.address });
      const similarity = similarities?.[first + i] / 1000;
      addBar(link, similarities ? similarity : node.size / largest, hueOf(node));
      add(link, "span", node.name);
      add(link, "small", similarities ? `similarity ${similarity.toFixed(2)}` : sizeOf(node));
    });
    if (first) list.children[first].firstChild.focus();
    more.hidden = list.children.length === nodes.length;
  };
  more.addEventListener("click", showMore);
  showMore();
}

function addTerms(panel, node) {
  if (!node.terms.length) return;
  add(panel, "h3", "Top terms");
  const list = add(panel, "ul", "", { class: "terms" });
  node.terms.forEach((term, i) => {
    const item = add(list, "li");
    add(item, "span", term);
    addBar(add(item, "span"), node.weights[i] / Math.max(node.weights[0], 1), hueOf(node));
    add(item, "small", (node.weights[i] / 1000).toFixed(2));
  });
}

// A group's examples are one from each of its largest members.
const examplesOf = (node) => (node.level ? node.children.slice(0, 3).flatMap((child) => examplesOf(child).slice(0, 1)) : (node.typical ?? []));

function addExamples(panel, node) {
  const examples = examplesOf(node), terms = new Set(node.terms);
  if (!examples.length) return;
  add(panel, "h3", "Typical documents");
  const list = add(panel, "ul", "", { class: "examples" });
  for (const example of examples) {
    const item = add(list, "li");
    for (const part of (example.excerpt ?? "").split(/([\p{L}\p{N}_]+)/u)) {
      if (terms.has(part.toLowerCase())) add(item, "mark", part);
      else item.append(part);
    }
    add(item, "small", `${example.id ?? "row " + example.row}, similarity ${example.similarity.toFixed(2)}`);
  }
}

function showDetails(node) {
  const panel = byId("details");
  panel.replaceChildren();
  add(panel, "h2", node.name);
  const facts = [node.level === 0 ? `Cluster ${node.number}` : "", sizeOf(node)];
  if (node !== root && root.size) facts.push(`${Number(((100 * node.size) / root.size).toPrecision(2))}% of all`);
  if (node.cohesion !== undefined) facts.push(`cohesion ${node.cohesion.toFixed(2)}`);
  add(panel, "p", facts.filter(Boolean).join(" · "), { class: "soft" });
  if (node !== root) {
    addTerms(panel, node);
    addExamples(panel, node);
  }
  if (node.children.length) {
    if (node !== root) add(panel, "h3", "In this group");
    addLinks(panel, node.children);
  }
  if (node.nearest.length) {
    add(panel, "h3", node.level ? "Nearest groups" : "Nearest clusters");
    addLinks(panel, node.nearest, node.similarities);
  }
}

// find returns the nodes that have every word: first those with all in their name, then in their terms, then in their examples.
function find(words) {
  const rankOf = (node, word) => {
    if (/^#\d+$/.test(word)) return node.level === 0 && node.number === Number(word.slice(1)) ? 0 : -1;
    node.texts ??= [node.name, node.terms.join(" "), (node.typical ?? []).flatMap((e) => [e.id, e.excerpt]).join(" ")].map((text) => " " + text.toLowerCase());
    const atWordStart = node.texts.findIndex((text) => text.includes(" " + word));
    return atWordStart < 0 && node.texts.some((text) => text.includes(word)) ? node.texts.length : atWordStart;
  };
  const found = [];
  for (const node of data.levels.flat()) {
    const ranks = words.map((word) => rankOf(node, word));
    if (!node.standsFor && !ranks.includes(-1)) found.push({ node, rank: Math.max(...ranks) });
  }
  return found.sort((a, b) => a.rank - b.rank || largestFirst(a.node, b.node)).map(({ node }) => node);
}

function showFound(nodes) {
  const panel = byId("details");
  panel.replaceChildren();
  add(panel, "h2", nodes.length ? "Found" : "Nothing found");
  addLinks(panel, nodes);
}
