// Drawing tables. A number cut off at the card's edge reads as another number, so none ever is.

const SLIDE_TEXT = [24, 21, 18, 16];

function tableOf({ columns, rows, shading }, shown) {
  const table = element("table");
  const kinds = columns.map((_, at) => {
    const prose = rows.some((row) => row[at].length > 30);
    return prose ? "jb-prose" : rows.some((row) => /^\p{L}{3}/u.test(row[at])) ? "jb-words" : "";
  });
  table.createTHead().insertRow().append(...shown.map((at) => element("th", kinds[at], columns[at])));
  const body = table.createTBody();
  rows.forEach((row, line) => {
    const cells = shown.map((at) => shaded(element("td", kinds[at], row[at]), shading?.[line][at]));
    body.insertRow().append(...cells);
  });
  return table;
}

function shaded(cell, colour) {
  if (!colour) return cell;
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  cell.style.background = colour;
  cell.style.color = 0.299 * red + 0.587 * green + 0.114 * blue < 115 ? "#fff" : "#111";
  return cell;
}

// The columns in so many blocks, one under another. Each repeats the first, which names the rows.
function inBlocks(content, count) {
  const [first, ...others] = content.columns.keys();
  const each = Math.ceil(others.length / count) || 1;
  const blocks = Array.from({ length: Math.ceil(others.length / each) || 1 }, (_, at) => others.slice(at * each, (at + 1) * each));
  return blocks.map((block) => tableOf(content, [first, ...block]));
}

// Roughly, in pixels. Prose can wrap.
function widthOf({ columns, rows }) {
  const letters = columns.map((_, at) => clamp(Math.max(...rows.map((row) => row[at].length)), 6, 26));
  return letters.reduce((sum, count) => sum + 7 * count + 16, 0);
}

// Remedies for a table that is too wide, mildest first.
function drawTable(card, holder, content) {
  const tooWide = () => holder.scrollWidth > holder.clientWidth;
  for (const remedy of ["data-tight", "data-wrapped"]) card.removeAttribute(remedy);
  holder.replaceChildren(...inBlocks(content, 1));
  // On a slide, the text is as large as lets the whole table be seen.
  for (const size of card.hasAttribute("data-slide") ? SLIDE_TEXT : []) {
    holder.style.setProperty("--slide-text", `${size}px`);
    if (!tooWide() && holder.scrollHeight <= holder.clientHeight) break;
  }
  for (const remedy of ["data-tight", "data-spread", "data-wrapped"]) {
    if (tooWide()) card.toggleAttribute(remedy, true);
  }
  for (let count = 2; tooWide() && count < content.columns.length; count += 1) {
    holder.replaceChildren(...inBlocks(content, count));
  }
}

