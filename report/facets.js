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

// standsOut reports whether a share of some rows differs from the usual share by more than chance gives, and by enough to matter.
function standsOut(share, usual, rows) {
  const DEVIATIONS = 3, ODDS = 1.5;
  const odds = (share * (1 - usual)) / (usual * (1 - share));
  return Math.abs(share - usual) > DEVIATIONS * Math.sqrt((usual * (1 - usual)) / rows) && Math.max(odds, 1 / odds) >= ODDS;
}

function addShares(panel, facet, node, tally) {
  const links = tally.counts.map((rows, value) => {
    const share = rows / tally.rows, usual = facet.whole.counts[value] / facet.whole.rows;
    const link = { node, name: valueName(facet, value), address: valueAddress(facet, value), share };
    if (node === root) return { ...link, note: count(rows, "row") };
    return { ...link, mark: usual, stress: standsOut(share, usual, tally.rows), note: `${percent(share)}, against ${percent(usual)} of all` };
  });
  const leads = (link) => Number(link.stress && link.share > link.mark) || 0;
  addLinks(panel, links.filter(({ share, stress }) => share > 0 || stress).sort((a, b) => leads(b) - leads(a) || b.share - a.share), 6);
  if (node === root) return;
  add(panel, "p", links.some(({ stress }) => stress) ? "Bold shares differ clearly from those of all rows, which the ticks mark." : "These are much as in all rows.", { class: "soft" });
}

// newSince returns the first date of the rows with which an update added a cluster, if one did.
const newSince = (facet, node) => (node.level === 0 ? facet.since?.[node.number - facet.counts.length + facet.since.length] : undefined);

// addRanking lists the clusters that have a score, highest first.
function addRanking(panel, title, scoreOf, noteOf) {
  const scored = clusters.map((node) => ({ node, score: scoreOf(node) })).filter(({ score }) => Number.isFinite(score)).sort((a, b) => b.score - a.score);
  add(panel, "h4", scored.length ? title : `${title}: none`);
  addLinks(panel, scored.map(({ node }) => ({ node, note: noteOf(node) })), 5);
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
    const part = addPart(panel, `By ${facet.column}`);
    if (facet.kind === "category") addShares(part, facet, node, tally);
    else if (facet.kind !== "number") addCourse(part, facet, node, tally);
    else add(part, "p", `Mean ${format(tally.mean)}${node === root ? "" : `, against ${format(facet.whole.mean)} for all rows`}.`);
    if (node === root) addExtremes(part, facet);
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
    return { node, share: own / all, mark: usual, stress: standsOut(own / all, usual, all), score: (own + DOUBT * usual) / (all + DOUBT), note: `${percent(own / all)} of ${count(all, "row")}` };
  });
  return { name: `${facet.column}: ${valueName(facet, value)}`, address, rows, usual, links: links.filter(({ share }) => share >= usual && share > 0).sort((a, b) => b.score - a.score) };
}

function showValue({ name, rows, usual, links }) {
  const panel = byId("details");
  panel.replaceChildren();
  add(panel, "h2", name);
  add(panel, "p", `${count(rows, "row")} · ${percent(usual)} of all`, { class: "soft" });
  add(panel, "h3", "Most typical clusters");
  add(panel, "p", "A bar is the share of a cluster's rows that have this value, and the tick is that of all rows.", { class: "soft" });
  addLinks(panel, links);
}
