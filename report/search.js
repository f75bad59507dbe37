// The search: in names, terms and examples, and in the model's list of where each common word is commonest.
const commonWords = new Map((data.words ?? []).map((entry) => [entry.word, entry]));

// entryOf returns that of a word, of the longest stem that it has, or of the commonest word that it begins.
function entryOf(typed) {
  const word = typed.normalize("NFKC").replaceAll("ß", "ss"), all = data.words ?? [];
  const hasStem = ({ stem }) => stem?.length >= 3 && word.startsWith(stem.replace(/(?<=...)[ie]$/, "")) && word.length <= stem.length + 6;
  const byStem = () => all.filter(hasStem).sort((a, b) => b.stem.length - a.stem.length)[0];
  const respelled = word.replaceAll("ё", "е").replaceAll("i\u0307", "i");
  return commonWords.get(word) ?? commonWords.get(respelled) ?? byStem() ?? (word.length >= 3 ? all.find((entry) => entry.word.startsWith(word)) : undefined);
}

// rankOf says where a node has a word: 0 in its name, 1 in its terms, 2 in its examples, 3 within a word of those, or -1.
function rankOf(node, word) {
  if (/^#\d+$/.test(word)) return node.level === 0 && node.number === Number(word.slice(1)) ? 0 : -1;
  node.texts ??= [node.name, node.terms.join(" "), (node.typical ?? []).flatMap((e) => [e.from, e.text]).join(" ")].map((text) => " " + text.toLowerCase());
  const atWordStart = node.texts.findIndex((text) => text.includes(" " + word));
  return atWordStart < 0 && node.texts.some((text) => text.includes(word)) ? node.texts.length : atWordStart;
}

// find returns the nodes that have every word. Those with the most rows that are known to have them come first.
function find(words) {
  const entries = words.map(entryOf), homes = entries.map((entry) => new Map(entry?.homes));
  const found = [];
  for (const node of data.levels.flat()) {
    const rows = homes.map((rowsIn) => (node.level === 0 && rowsIn.get(node.number)) || 0);
    const ranks = words.map((word, i) => (rows[i] ? 0 : rankOf(node, word)));
    if (node.standsFor || ranks.includes(-1)) continue;
    const note = words.length === 1 && rows[0] ? `“${entries[0].word}” in ${data.estimated ? "about " : ""}${format(rows[0])} of ${sizeOf(node)}` : undefined;
    found.push({ node, note, rows: Math.min(...rows), rank: Math.max(...ranks) });
  }
  return found.sort((a, b) => b.rows - a.rows || a.rank - b.rank || largestFirst(a.node, b.node));
}

function showFound(found) {
  const panel = byId("details");
  panel.replaceChildren();
  add(panel, "h2", found.length ? "Found" : "Nothing found");
  const most = found[0]?.note && found[0].rows;
  addLinks(panel, most ? found.map((link) => ({ ...link, share: link.rows / most })) : linksBySize(found.map(({ node }) => node)));
}
