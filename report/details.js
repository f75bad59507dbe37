// The panel beside the map, which shows what was chosen.
const PAGE = 40; // links that are listed at a time

function addBar(parent, share, hue) {
  add(parent, "span", "", { class: "bar" }).style.cssText = `width:${100 * Math.max(share, 0)}%;--hue:${hue}`;
}

// addPart begins a titled part of the panel. Where the panel is wide, the parts stand side by side.
function addPart(panel, title, attributes = {}) {
  const part = add(panel, "div", "", { class: "part", ...attributes });
  if (title) add(part, "h3", title);
  return part;
}

// linksBySize returns a link to each node, with a bar for its size.
function linksBySize(nodes) {
  const largest = nodes.reduce((most, node) => Math.max(most, node.size), 1);
  return nodes.map((node) => ({ node, share: node.size / largest }));
}

// addLinks lists links, of which some show at first. Each has a node, and may have the share of its line that a bar
// below it fills. It may have a note, a tick at another share with or without stress on the difference, and a name and address other than the node's.
function addLinks(panel, links, atFirst = PAGE) {
  const list = add(panel, "ul", "", { class: "links" });
  addInPages(panel, list, links, atFirst, PAGE, ({ node, share, mark, stress, note = sizeOf(node), name = node.name, address = node.address }) => {
    const link = add(add(list, "li"), "a", "", { href: address });
    const track = add(link, "span", "", { class: "track" });
    if (share !== undefined) addBar(track, share, hueOf(node));
    if (mark !== undefined) add(track, "i").style.left = `${100 * mark}%`;
    if (stress !== undefined) link.classList.add(stress ? "stressed" : "usual");
    add(link, "span", name);
    add(link, "small", note);
  });
}

// addInPages has addItem put the first items in a list, and so many more whenever a button asks for them.
function addInPages(panel, list, items, atFirst, later, addItem) {
  const more = add(panel, "button", "Show more");
  const showMore = () => {
    const first = list.children.length;
    items.slice(first, first ? first + later : atFirst).forEach((item) => addItem(item));
    if (first) list.children[first].querySelector("a").focus();
    more.hidden = list.children.length === items.length;
  };
  more.addEventListener("click", showMore);
  showMore();
}

function addTerms(panel, node) {
  if (!node.terms.length) return;
  const list = add(addPart(panel, "Top terms"), "ul", "", { class: "terms" });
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
  const examples = examplesOf(node), terms = new Set(node.terms.map(plain));
  if (!examples.length) return;
  const list = add(addPart(panel, "Typical documents", { class: "part whole" }), "ul", "", { class: "examples" });
  for (const example of examples) {
    const item = add(list, "li");
    for (const part of (example.text ?? "").split(/([\p{L}\p{N}_]+)/u)) {
      if (terms.has(plain(part))) add(item, "mark", part);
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
  if (node.level === 0) facts.push(flagOf(node)?.says);
  add(panel, "p", facts.filter(Boolean).join(" · "), { class: "soft" });
  if (node.name === "(mixed)") add(panel, "p", "These rows have little in common, and no other cluster suits them better.");
  if (node !== root) {
    addExamples(panel, node);
    addTerms(panel, node);
  }
  addFacets(panel, node);
  if (node.children.length) {
    addLinks(addPart(panel, node !== root ? "In this group" : facets.length ? "On the map" : ""), linksBySize(node.children));
  }
  if (node.nearest.length) {
    const part = addPart(panel, node.level ? "Nearest groups" : "Nearest clusters");
    const shares = node.similarities.map((thousandths) => thousandths / 1000);
    addLinks(part, node.nearest.map((other, i) => ({ node: other, share: shares[i], note: `similarity ${shares[i].toFixed(2)}` })));
  }
}
