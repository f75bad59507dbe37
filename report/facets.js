// What the table's other columns say: of a cluster or group, of all clusters, and of one value.
const facets = data.facets ?? [];
const percent = (share) => (share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`);
const valueName = (facet, value) => facet.values[value] || "(blank)";
const valueAddress = (facet, value) => `#value-${facets.indexOf(facet)}-${value}`;

// tallyOf returns a node's rows of each value, all of those, and the mean of a number.
function tallyOf(facet, node) {
  const counts = new Array(facet.values?.length ?? 1).fill(0);
  let total = 0, repeats = 0;
  const visit = (member) => {
    if (member.level !== 0) return member.children.forEach(visit);
    for (const [value, rows] of facet.counts[member.number] ?? []) counts[value] += rows;
    total += facet.sums?.[member.number] ?? 0;
    repeats += facet.repeats?.[member.number] ?? 0; // A row with several tags is counted under each.
  };
  visit(node);
  return { counts, rows: sum(counts) - repeats, mean: total / sum(counts) };
}

for (const facet of facets) facet.whole = tallyOf(facet, root);

function addShares(panel, facet, node, tally) {
  const links = tally.counts.map((rows, value) => {
    const share = rows / tally.rows, usual = facet.whole.counts[value] / facet.whole.rows;
    const link = { node, name: valueName(facet, value), address: valueAddress(facet, value), share };
    return node === root ? { ...link, note: count(rows, "row") } : { ...link, mark: usual, note: `${percent(share)}, against ${percent(usual)} of all` };
  });
  addLinks(panel, links.filter(({ share }) => share > 0).sort((a, b) => b.share - a.share), 6);
}

// newSince returns the first date of the rows with which an update added a cluster, if one did.
const newSince = (facet, node) => (node.level === 0 ? facet.since?.[node.number - facet.counts.length + facet.since.length] : undefined);

// These put a value on a line on which neighbours are 1 apart.
const dayOf = (value) => Date.parse(value) / 864e5;
const timelines = { day: dayOf, week: (value) => dayOf(value) / 7, month: (value) => 12 * Number(value.slice(0, 4)) + Number(value.slice(5)), year: Number };

// addCourse draws a bar for each stretch of time: the node's share of its rows, or for the root their number.
function addCourse(panel, facet, node, tally) {
  const [left, right, top, bottom] = [46, 336, 8, 80];
  const time = timelines[facet.kind];
  const first = time(facet.values[0]), step = (right - left) / (time(facet.values.at(-1)) - first + 1);
  const heights = tally.counts.map((rows, value) => (node === root ? rows : rows / (facet.whole.counts[value] || 1)));
  const highest = Math.max(...heights), y = (height) => bottom - ((bottom - top) * height) / highest;
  const svg = add(panel, "svg", "", { viewBox: "0 0 340 98", class: "course", role: "img", "aria-label": `Course over ${facet.column}` });
  svg.style.setProperty("--hue", hueOf(node));
  heights.forEach((height, value) => {
    const box = { x: left + step * (time(facet.values[value]) - first), y: y(height), width: 0.85 * step, height: bottom - y(height) };
    const bar = add(add(svg, "a", "", { href: valueAddress(facet, value), tabindex: -1 }), "rect", "", box);
    add(bar, "title", `${facet.values[value]}: ${count(tally.counts[value], "row")}${node === root ? "" : `, ${percent(height)} of all`}`);
  });
  add(svg, "line", "", { x1: left, x2: right, y1: bottom, y2: bottom });
  add(svg, "text", node === root ? format(highest) : `${Number((100 * highest).toPrecision(2))}%`, { x: left - 4, y: top + 6, "text-anchor": "end" });
  add(svg, "text", facet.values[0], { x: left, y: bottom + 14 });
  add(svg, "text", facet.values.at(-1), { x: right, y: bottom + 14, "text-anchor": "end" });
  const factor = node.level === 0 ? facet.trends?.factors[node.number] ?? 1 : 1;
  let change = factor === 1 ? "" : ` ${factor > 1 ? "Rising" : "Falling"}: ${timesAsLarge(factor)} since ${facet.trends.since} as before.`;
  if (newSince(facet, node)) change = ` It is new since ${newSince(facet, node)}: the rows of earlier updates were not counted for it.`;
  else if (facet.since && node !== root) change += " Clusters that were added later may have taken some of its rows.";
  add(panel, "p", (node === root ? `Rows in each ${facet.kind}.` : `Its share of each ${facet.kind}'s rows.`) + change, { class: "soft" });
}

const timesAsLarge = (factor) => `${Number(factor.toPrecision(2))} times as large`;

// addRanking lists the clusters that have a score, highest first.
function addRanking(panel, title, scoreOf, noteOf) {
  const scored = clusters.map((node) => ({ node, score: scoreOf(node) })).filter(({ score }) => Number.isFinite(score)).sort((a, b) => b.score - a.score);
  add(panel, "h4", scored.length ? title : `${title}: none`);
  addLinks(panel, scored.map(({ node }) => ({ node, share: 0, note: noteOf(node) })), 5);
}

function addExtremes(panel, facet) {
  const meanOf = (node) => facet.sums[node.number] / (facet.counts[node.number]?.[0]?.[1] ?? NaN);
  const factorOf = (node) => facet.trends.factors[node.number];
  if (facet.kind === "number") {
    addRanking(panel, "Highest", meanOf, (node) => format(meanOf(node)));
    addRanking(panel, "Lowest", (node) => -meanOf(node), (node) => format(meanOf(node)));
  } else if (facet.trends) {
    const note = (node) => `share ${timesAsLarge(factorOf(node))}`;
    addRanking(panel, `Rising since ${facet.trends.since}`, (node) => (factorOf(node) > 1 ? factorOf(node) : NaN), note);
    addRanking(panel, "Falling", (node) => (factorOf(node) < 1 ? -factorOf(node) : NaN), note);
  }
  if (facet.since) addRanking(panel, "Added later", (node) => (newSince(facet, node) ? node.number : NaN), (node) => `new since ${newSince(facet, node)}`);
}

function addFacets(panel, node) {
  for (const facet of facets) {
    const tally = tallyOf(facet, node);
    if (!tally.rows) continue;
    add(panel, "h3", `By ${facet.column}`);
    if (facet.kind === "category") addShares(panel, facet, node, tally);
    else if (facet.kind !== "number") addCourse(panel, facet, node, tally);
    else add(panel, "p", `Mean ${format(tally.mean)}${node === root ? "" : `, against ${format(facet.whole.mean)} for all rows`}.`);
    if (node === root) addExtremes(panel, facet);
  }
}

// typicalOf returns the value at an address, with the clusters that have more than their share of it, or else null.
function typicalOf(address) {
  const DOUBT = 10; // rows of the usual mix that each cluster is given, so that chance does not put a tiny one first
  const [, number, value] = address.match(/^#value-(\d+)-(\d+)$/) ?? [];
  const facet = facets[number];
  if (facet?.values?.[value] === undefined) return null;
  const rows = facet.whole.counts[value], usual = rows / facet.whole.rows;
  const links = clusters.map((node) => {
    const counts = facet.counts[node.number] ?? [], own = counts.find(([other]) => other === Number(value))?.[1] ?? 0, all = tallyOf(facet, node).rows;
    return { node, share: own / all, mark: usual, score: (own + DOUBT * usual) / (all + DOUBT), note: `${percent(own / all)} of ${count(all, "row")}` };
  });
  return { name: `${facet.column}: ${valueName(facet, value)}`, address, rows, usual, links: links.filter(({ share }) => share >= usual && share > 0).sort((a, b) => b.score - a.score) };
}

function showValue({ name, rows, usual, links }) {
  const panel = byId("details");
  panel.replaceChildren();
  add(panel, "h2", name);
  add(panel, "p", `${count(rows, "row")} · ${percent(usual)} of all`, { class: "soft" });
  add(panel, "h3", "Most typical clusters");
  add(panel, "p", "A bar is the share of a cluster's rows that have this value, and the mark is that of all rows.", { class: "soft" });
  addLinks(panel, links);
}
