// The map: the members of one group as tiles, each with its own members inside.

// squarify divides a box among nodes, largest first, in rows of nearly square tiles.
function squarify(nodes, box) {
  const areaOf = (node) => (root.size ? node.size : node.clusterCount);
  const tiles = [];
  let { x, y, width, height } = box;
  let waiting = nodes.filter(areaOf);
  let left = waiting.reduce((sum, node) => sum + areaOf(node), 0);
  while (waiting.length) {
    const side = Math.min(width, height), long = Math.max(width, height);
    const worstRatio = (n, sum) => {
      const thickness = (long * sum) / left;
      return Math.max((side * areaOf(waiting[0])) / sum / thickness, thickness / ((side * areaOf(waiting[n - 1])) / sum));
    };
    let n = 1, sum = areaOf(waiting[0]);
    while (n < waiting.length && worstRatio(n + 1, sum + areaOf(waiting[n])) <= worstRatio(n, sum)) sum += areaOf(waiting[n++]);
    const thickness = (long * sum) / left, upright = width >= height;
    let along = 0;
    for (const node of waiting.slice(0, n)) {
      const length = (side * areaOf(node)) / sum;
      tiles.push(upright ? { node, x, y: y + along, width: thickness, height: length } : { node, x: x + along, y, width: length, height: thickness });
      along += length;
    }
    if (upright) [x, width] = [x + thickness, width - thickness];
    else [y, height] = [y + thickness, height - thickness];
    [waiting, left] = [waiting.slice(n), left - sum];
  }
  return tiles;
}

// A node has the colour of its outermost group. The golden angle keeps neighbours apart.
const hueOf = (node) => (210 + 137.5 * root.children.indexOf(pathTo(node)[1])) % 360;

function addTile({ node, x, y, width, height }, kind, matches) {
  const label = `${node.name}: ${sizeOf(node)}`;
  const tile = add(byId("map"), "a", "", { href: node.address, class: `tile ${kind}`, title: label, "aria-label": label });
  tile.style.cssText = `left:${x}px;top:${y}px;width:${width}px;height:${height}px;--hue:${hueOf(node)}`;
  tile.classList.toggle("faded", matches !== null && !matches.has(node));
  return tile;
}

// drawMap shows a group's members. matches has the nodes that a search found, or is null.
function drawMap(group, chosen, matches) {
  const map = byId("map");
  const SMALL_LINE = 13, SMALL_LETTER = 6.3; // in pixels, as the style has them
  map.replaceChildren();
  for (const outer of squarify(group.children, { x: 0, y: 0, width: map.clientWidth, height: map.clientHeight })) {
    const { node, x, y, width, height } = outer;
    const tile = addTile(outer, "outer", matches);
    if (node === chosen) tile.setAttribute("aria-current", "true");
    if (width < 28 || height < 20) continue;
    const headingHeight = add(tile, "b", node.name).offsetHeight;
    if (!node.children.length || width < 80 || height < headingHeight + 50) {
      add(tile, "span", sizeOf(node));
      if (width > 110 && height > headingHeight + 90) add(tile, "span", node.terms.join(" "));
      continue;
    }
    const inside = { x: x + 3, y: y + headingHeight + 6, width: width - 6, height: height - headingHeight - 9 };
    for (const inner of squarify(node.children, inside)) {
      // The keyboard reaches these by entering their group.
      const small = addTile(inner, "inner", matches);
      small.tabIndex = -1;
      const words = inner.node.name.split(", "), lines = Math.floor((inner.height - 4) / SMALL_LINE);
      const fitting = words.filter((word) => word.length * SMALL_LETTER < inner.width - 2);
      if (inner.width > 24) add(small, "span", (fitting.length ? fitting : words.slice(0, 1)).slice(0, lines).join(" "));
    }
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
