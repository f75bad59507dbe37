// The search: in names, terms and examples, and in the model's list of where each common word is commonest.

// plain is text as the search compares it. Like the model's terms, it lacks the marks that writers are free to leave out.
const respellings = { ß: "ss", ё: "е", ς: "σ", أ: "ا", إ: "ا", آ: "ا", ی: "ي", ک: "ك", "’": "'" };
function plain(text) {
  const lower = text.normalize("NFKC").toLowerCase().replaceAll("i\u0307", "i");
  const unmarked = lower.replace(/\p{sc=Greek}+/gu, (greek) => greek.normalize("NFD").replace(/\p{M}/gu, "")).replace(/(?=\p{M})[\u0591-\u06ff]|ـ/gu, "");
  return unmarked.replace(/[ßёςأإآیک’]/g, (letter) => respellings[letter]);
}

const searchedWords = (data.words ?? []).map((entry) => ({ ...entry, plain: plain(entry.word), stem: entry.stem && plain(entry.stem) }));
const commonWords = new Map([...searchedWords].reverse().map((entry) => [entry.plain, entry]));

// entryOf returns that of a word, of the longest stem that it has, or of the commonest word that it begins.
function entryOf(word) {
  const hasStem = ({ stem }) => stem?.length >= 3 && word.startsWith(stem.replace(/(?<=...)[ie]$/, "")) && word.length <= stem.length + 6;
  const byStem = () => searchedWords.filter(hasStem).sort((a, b) => b.stem.length - a.stem.length)[0];
  return commonWords.get(word) ?? byStem() ?? (word.length >= 3 ? searchedWords.find((entry) => entry.plain.startsWith(word)) : undefined);
}

// rankOf says where a node has a word: 0 in its name, 1 in its terms, 2 in its examples, 3 within a word of those, or -1.
function rankOf(node, word) {
  if (/^#\d+$/.test(word)) return node.level === 0 && node.number === Number(word.slice(1)) ? 0 : -1;
  node.texts ??= [node.name, node.terms.join(" "), (node.typical ?? []).flatMap((e) => [e.from, e.text]).join(" ")].map((text) => " " + plain(text));
  const atWordStart = node.texts.findIndex((text) => text.includes(" " + word));
  return atWordStart < 0 && node.texts.some((text) => text.includes(word)) ? node.texts.length : atWordStart;
}

// find returns the nodes that have every word. Those with the most rows that are known to have them come first.
function find(typed) {
  const words = typed.map(plain), entries = words.map(entryOf), homes = entries.map((entry) => new Map(entry?.homes));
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
