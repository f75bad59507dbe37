// The panel beside the map: what was chosen.
const PAGE = 40; // links that are listed at a time

function addBar(parent, share, hue) {
  add(parent, "span", "", { class: "bar" }).style.cssText = `width:${100 * Math.max(share, 0)}%;--hue:${hue}`;
}

// linksBySize returns a link to each node, with a bar for its size.
function linksBySize(nodes) {
  const largest = nodes.reduce((most, node) => Math.max(most, node.size), 1);
  return nodes.map((node) => ({ node, share: node.size / largest }));
}

// addLinks lists links, of which some show at first. Each has a node, and the share of its line that a bar fills.
// It may have a note, a mark at another share, and a name and address other than the node's.
function addLinks(panel, links, atFirst = PAGE) {
  const list = add(panel, "ul", "", { class: "links" });
  const more = add(panel, "button", "Show more");
  const showMore = () => {
    const first = list.children.length;
    for (const { node, share, mark, note = sizeOf(node), name = node.name, address = node.address } of links.slice(first, first ? first + PAGE : atFirst)) {
      const link = add(add(list, "li"), "a", "", { href: address });
      addBar(link, share, hueOf(node));
      add(link, "span", name);
      add(link, "small", note);
      if (mark !== undefined) add(link, "i").style.left = `${100 * mark}%`;
    }
    if (first) list.children[first].firstChild.focus();
    more.hidden = list.children.length === links.length;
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
    for (const part of (example.text ?? "").split(/([\p{L}\p{N}_]+)/u)) {
      if (terms.has(part.toLowerCase())) add(item, "mark", part);
      else item.append(part);
    }
    add(item, "small", `${example.from}, similarity ${example.s.toFixed(2)}`);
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
  if (node.name === "(mixed)") add(panel, "p", "These rows have little in common, and no other cluster suits them better.");
  if (node !== root) {
    addTerms(panel, node);
    addExamples(panel, node);
  }
  addFacets(panel, node);
  if (node.children.length) {
    if (node !== root || facets.length) add(panel, "h3", node === root ? "On the map" : "In this group");
    addLinks(panel, linksBySize(node.children));
  }
  if (node.nearest.length) {
    add(panel, "h3", node.level ? "Nearest groups" : "Nearest clusters");
    const shares = node.similarities.map((thousandths) => thousandths / 1000);
    addLinks(panel, node.nearest.map((other, i) => ({ node: other, share: shares[i], note: `similarity ${shares[i].toFixed(2)}` })));
  }
}
