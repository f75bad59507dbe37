// Labels that fit their tiles. A label always begins as its name does, and never shows part of a word.
const ruler = document.createElement("canvas").getContext("2d");
const widths = new Map();
const LEADING = 1.2;
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]/u;

function widthOf(text, size, bold) {
  const key = bold + text;
  if (!widths.has(key)) {
    ruler.font = `${bold ? 600 : 400} 10px ${getComputedStyle(document.body).fontFamily}`;
    widths.set(key, ruler.measureText(text).width / 10);
  }
  return widths.get(key) * size * 1.03; // Small letters are not quite to scale.
}

// wrap returns a text's lines, or null if a word is wider than the room. A word of more than longest letters may be broken.
function wrap(text, room, size, bold, longest) {
  const lines = [""], fits = (line) => widthOf(line.trimEnd(), size, bold) <= room;
  for (const piece of text.split(/(?<=[ \-/_.])/)) {
    if (fits(lines.at(-1) + piece)) {
      lines[lines.length - 1] += piece;
      continue;
    }
    if (lines.at(-1)) lines.push("");
    if (!fits(piece) && piece.trimEnd().length <= longest) return null;
    const hyphen = fits(piece) || UNSPACED.test(piece) ? "" : "-";
    for (const letter of piece.match(/\P{M}\p{M}*/gu) ?? []) {
      if (lines.at(-1) && letter !== " " && !fits(lines.at(-1) + letter + hyphen)) lines.splice(-1, 1, lines.at(-1) + hyphen, "");
      lines[lines.length - 1] += letter;
    }
  }
  return lines.map((line) => line.trimEnd());
}

// fitLabel returns the most of a name that fits a box at one of some sizes, or null. Whole phrases come before large letters.
function fitLabel(name, width, height, { sizes, bold = false, longest }) {
  const phrases = name.split(", "), words = phrases[0].split(" ");
  const texts = [
    ...phrases.map((_, i) => phrases.slice(0, phrases.length - i).join(", ")),
    ...words.slice(1).map((_, i) => words.slice(0, words.length - 1 - i).join(" ") + "…"),
  ];
  for (const breaksAbove of [Infinity, longest]) {
    for (const [i, text] of texts.entries()) {
      for (const size of i < phrases.length - 1 ? sizes.slice(0, 2) : sizes) {
        const lines = wrap(text, width, size, bold, breaksAbove);
        if (lines && lines.length * size * LEADING <= height) return { lines, size, height: lines.length * size * LEADING };
      }
    }
  }
  return null;
}

function addLabel(tile, tag, label) {
  add(tile, tag, label.lines.join("\n"), { class: "label" }).style.cssText = `font-size:${label.size}px;line-height:${LEADING}`;
}
