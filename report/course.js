// A cluster's course over time, and whether it is rising or new.
const timeFacet = facets.find((facet) => facet.trends) ?? facets.find((facet) => facet.since);
const timesAsLarge = (factor) => `${Number(factor.toPrecision(2))} times as large`;
const factorIn = (facet, node) => (node.level === 0 ? facet?.trends?.factors[node.number] ?? 1 : 1);
const isNew = (node) => Boolean(timeFacet && newSince(timeFacet, node));

// flagOf returns the sign and the words for a node that is new or rising, or a group that has such a cluster. It returns null for any other.
function flagOf(node) {
  if (node.level === 0) return isNew(node) ? { sign: "★", says: "new" } : factorIn(timeFacet, node) > 1 ? { sign: "▲", says: "rising" } : null;
  node.flags ??= node.children.map(flagOf).filter(Boolean);
  if (node.flags.some(({ sign }) => "★☆".includes(sign))) return { sign: "☆", says: "has a new cluster" };
  return node.flags.length ? { sign: "△", says: "has a rising cluster" } : null;
}

// These put a value on a line on which neighbours are 1 apart.
const dayOf = (value) => Date.parse(value) / 864e5;
const timelines = { day: dayOf, week: (value) => dayOf(value) / 7, month: (value) => 12 * Number(value.slice(0, 4)) + Number(value.slice(5)), year: Number };

// addTimeAxis names as many evenly spaced stretches of time as there is room for. middleOf gives the place of a value's bar.
function addTimeAxis(svg, facet, middleOf, step, bottom) {
  const room = 6.5 * facet.values[0].length + 8, time = timelines[facet.kind];
  const every = [1, 2, 3, 4, 6, 12].find((n) => n * step >= room) ?? 12 * Math.ceil(room / step / 12);
  facet.values.forEach((name, value) => {
    if (Math.round(time(name) - time(facet.values[0])) % every) return;
    add(svg, "line", "", { x1: middleOf(value), x2: middleOf(value), y1: bottom, y2: bottom + 4 });
    add(svg, "text", name, { x: middleOf(value), y: bottom + 16, "text-anchor": "middle" });
  });
}

// addCourse draws a bar for each stretch of time: the node's share of its rows, or for the root their number.
function addCourse(panel, facet, node, tally) {
  const [left, right, top, bottom] = [44, 336, 8, 96];
  const time = timelines[facet.kind];
  const first = time(facet.values[0]), step = (right - left) / (time(facet.values.at(-1)) - first + 1);
  const heights = tally.counts.map((rows, value) => (node === root ? rows : rows / (facet.whole.counts[value] || 1)));
  const highest = Math.max(...heights), y = (height) => bottom - ((bottom - top) * height) / highest;
  const middleOf = (value) => left + step * (time(facet.values[value]) - first + 0.5);
  const svg = add(panel, "svg", "", { viewBox: "0 0 366 116", class: "course", role: "img", "aria-label": `Course over ${facet.column}` });
  svg.style.setProperty("--hue", hueOf(node));
  for (const height of [0, highest / 2, highest]) {
    add(svg, "line", "", { x1: left, x2: right, y1: y(height), y2: y(height) });
    add(svg, "text", node === root ? format(height) : `${Number((100 * height).toPrecision(2))}%`, { x: left - 4, y: y(height) + 4, "text-anchor": "end" });
  }
  heights.forEach((height, value) => {
    const box = { x: middleOf(value) - 0.425 * step, y: y(height), width: 0.85 * step, height: bottom - y(height) };
    const bar = add(add(svg, "a", "", { href: valueAddress(facet, value), tabindex: -1 }), "rect", "", box);
    add(bar, "title", `${facet.values[value]}: ${count(tally.counts[value], "row")}${node === root ? "" : `, ${percent(height)} of all`}`);
  });
  addTimeAxis(svg, facet, middleOf, step, bottom);
  const factor = factorIn(facet, node);
  let change = factor === 1 ? "" : ` ${factor > 1 ? "Rising" : "Falling"}: ${timesAsLarge(factor)} since ${facet.trends.since} as before.`;
  if (newSince(facet, node)) change = ` It is new since ${newSince(facet, node)}: the rows of earlier updates were not counted for it.`;
  else if (facet.since && node !== root) change += " Clusters that were added later may have taken some of its rows.";
  add(panel, "p", (node === root ? `Rows in each ${facet.kind}.` : `Its share of each ${facet.kind}'s rows.`) + change, { class: "soft" });
}
