// The map: the members of one group as tiles, each with its own members inside.

const bulkOf = (node) => (root.size ? node.size : node.clusterCount);

// squarify divides a box among nodes, largest first, in rows of nearly square tiles.
function squarify(nodes, box, areaOf) {
  const tiles = [];
  let { x, y, width, height } = box;
  let waiting = nodes.filter(areaOf);
  let left = sum(waiting.map(areaOf));
  while (waiting.length) {
    const side = Math.min(width, height), long = Math.max(width, height);
    const worstRatio = (n, inRow) => {
      const thickness = (long * inRow) / left;
      return Math.max((side * areaOf(waiting[0])) / inRow / thickness, thickness / ((side * areaOf(waiting[n - 1])) / inRow));
    };
    let n = 1, inRow = areaOf(waiting[0]);
    while (n < waiting.length && worstRatio(n + 1, inRow + areaOf(waiting[n])) <= worstRatio(n, inRow)) inRow += areaOf(waiting[n++]);
    const thickness = (long * inRow) / left, upright = width >= height;
    let along = 0;
    for (const node of waiting.slice(0, n)) {
      const length = (side * areaOf(node)) / inRow;
      tiles.push(upright ? { node, x, y: y + along, width: thickness, height: length } : { node, x: x + along, y, width: length, height: thickness });
      along += length;
    }
    if (upright) [x, width] = [x + thickness, width - thickness];
    else [y, height] = [y + thickness, height - thickness];
    [waiting, left] = [waiting.slice(n), left - inRow];
  }
  return tiles;
}

// A node has the colour of its outermost group. The golden angle keeps neighbours apart.
const hueOf = (node) => (210 + 137.5 * Math.max(root.children.indexOf(pathTo(node)[1]), 0)) % 360;

const FLAG_ROOM = 11; // pixels at a tile's top right

function addTile({ node, x, y, width, height }, kind, isMatch, hue) {
  const flag = flagOf(node), label = `${node.name}: ${sizeOf(node)}${flag ? `, ${flag.says}` : ""}`;
  const tile = add(byId("map"), "a", "", { href: node.address, class: `tile ${kind}`, title: label, "aria-label": label });
  tile.style.cssText = `left:${x}px;top:${y}px;width:${width}px;height:${height}px;--hue:${hue}`;
  tile.classList.toggle("faded", !isMatch);
  if (flag) tile.dataset.flag = flag.sign;
  return tile;
}

// labelledMembers returns tiles for the members of a group that can be labelled, and one for the others. It returns none if those are most.
function labelledMembers(group, box) {
  const withLabel = (tile) => ({ ...tile, label: fitLabel(tile.node.name, tile.width - 4, tile.height - (flagOf(tile.node) ? 2 * FLAG_ROOM : 2), { sizes: [11, 10, 9], longest: 16 }) });
  const members = group.children.filter(bulkOf), others = [];
  while (sum(others.map(bulkOf)) < bulkOf(group) / 2 && members.length) {
    const rest = { ...group, children: others, flags: null, name: `+${others.length} more`, size: sum(others.map((node) => node.size)), clusterCount: sum(others.map((node) => node.clusterCount)) };
    const tiles = squarify([...members, rest], box, bulkOf).map(withLabel);
    const failed = tiles.findLast((tile) => !tile.label);
    if (!failed) return tiles.map((tile) => (tile.node === rest ? { ...tile, others } : tile));
    others.push(...members.splice(members.indexOf(failed.node), 1)); // If it is the rest that failed, that takes the smallest.
  }
  return [];
}

// fillTile writes a node's name on its tile, and then its members, or its size and contents, as far as there is room.
function fillTile(tile, { node, x, y, width, height }, matches) {
  const heading = fitLabel(node.name, width - 10 - (flagOf(node) ? FLAG_ROOM : 0), height - 6, { sizes: [13, 12, 11, 10, 9], bold: true, longest: 0 });
  if (!heading) return;
  addLabel(tile, "b", heading);
  const inside = { x: x + 3, y: y + heading.height + 7, width: width - 6, height: height - heading.height - 10 };
  const members = inside.height >= 30 ? labelledMembers(node, inside) : [];
  for (const inner of members) {
    const small = addTile(inner, "inner", matches === null || (inner.others ?? [inner.node]).some((member) => matches.has(member)), hueOf(node));
    small.tabIndex = -1; // The keyboard reaches these by entering their group.
    addLabel(small, "span", inner.label);
  }
  const contents = node.level ? [...new Set(node.children.map((member) => member.name.split(", ")[0]))] : node.terms;
  let room = members.length ? 0 : inside.height;
  for (const text of [sizeOf(node).replace(" in ", ", ").replace(/(?<=\d) /g, "\u00a0"), contents.join(", ")]) {
    const label = fitLabel(text, width - 10, room, { sizes: [Math.min(heading.size, 12)], longest: Infinity });
    if (!label || label.lines.at(-1).endsWith("…")) return;
    addLabel(tile, "span", label);
    room -= label.height + 3;
  }
}

// drawMap shows a group's members. matches has the nodes to pick out, or is null.
function drawMap(group, chosen, matches) {
  const LEAST_AREA = 4200, MEAN_AREA = 9000; // in pixels: a tile has room for its name, and the map grows to give it that
  const map = byId("map"), members = group.children.filter(bulkOf);
  map.replaceChildren();
  map.style.minHeight = `${(members.length * MEAN_AREA) / map.clientWidth}px`;
  const box = { x: 0, y: 0, width: map.clientWidth, height: map.clientHeight };
  const least = (sum(members.map(bulkOf)) * LEAST_AREA) / (box.width * box.height);
  for (const outer of squarify(members, box, (node) => Math.max(bulkOf(node), least))) {
    const tile = addTile(outer, "outer", matches === null || matches.has(outer.node), hueOf(outer.node));
    if (outer.node === chosen) tile.setAttribute("aria-current", "true");
    fillTile(tile, outer, matches);
  }
}

// moveFocus goes to the nearest tile in a direction.
function moveFocus(dx, dy) {
  const centre = (tile) => [tile.offsetLeft + tile.offsetWidth / 2, tile.offsetTop + tile.offsetHeight / 2];
  const [x, y] = centre(document.activeElement);
  let best = null, least = Infinity;
  for (const tile of byId("map").querySelectorAll(".outer")) {
    const [right, down] = [centre(tile)[0] - x, centre(tile)[1] - y];
    const ahead = right * dx + down * dy, aside = Math.abs(right * dy + down * dx);
    if (ahead > 1 && ahead + 2 * aside < least) [best, least] = [tile, ahead + 2 * aside];
  }
  best?.focus();
}
