// Shared by every card on the page: Vega is fetched once, and highlighting is linked.
const page = (globalThis.jabbanbCards ??= { asked: new Set(), highlights: new Map(), views: new Set() });
page.vega ??= new Promise((resolve) => (page.vegaArrived = resolve));

const MARKS = { preview: "Preview", stale: "Out of date", unconverged: "Not converged", caution: "Caution" };

function element(name, className = "", text = "") {
  return Object.assign(document.createElement(name), { className, textContent: text });
}

function initialize({ model }) {
  model.on("msg:custom", async (_, [bundle]) => {
    const url = URL.createObjectURL(new Blob([bundle], { type: "text/javascript" }));
    await import(url);
    URL.revokeObjectURL(url);
    page.vegaArrived(window.vegaEmbed);
    page.loaded = true;
  });
}

function vegaEmbed(model) {
  // Asking once for each workspace means that a kernel which died unanswered holds up no other.
  if (!page.loaded && !page.asked.has(model.get("group"))) {
    page.asked.add(model.get("group"));
    model.send({ type: "vega" });
  }
  return page.vega;
}

function applyHighlight(link) {
  const names = page.highlights.get(link.group) ?? [];
  if (link.shown === JSON.stringify(names)) return;
  link.shown = JSON.stringify(names);
  const fields = [{ type: "E", field: "index" }];
  link.view.data("highlight_store", names.map((name) => ({ unit: "", fields, values: [name] }))).runAsync();
}

function linkHighlight(view, group) {
  const link = { view, group, shown: "[]" };
  page.views.add(link);
  applyHighlight(link);
  view.addSignalListener("highlight", (_, selected) => {
    const names = selected?.index ?? [];
    if (link.shown === JSON.stringify(names)) return;
    link.shown = JSON.stringify(names);
    page.highlights.set(group, names);
    setTimeout(() => page.views.forEach((other) => other.group === group && applyHighlight(other)));
  });
  return () => page.views.delete(link);
}

async function drawChart(model, content) {
  const holder = element("div", "jb-chart");
  const embed = await vegaEmbed(model);
  // The chart has its alt text, so its marks can do without labels, which are slow to make.
  const options = { actions: false, renderer: "svg", defaultStyle: false, config: { aria: false } };
  const chart = await embed(holder, content.chart, options);
  holder.setAttribute("role", "img");
  holder.setAttribute("aria-label", content.alt_text);
  const linked = chart.vgSpec.data?.some(({ name }) => name === "highlight_store");
  const unlink = linked ? linkHighlight(chart.view, model.get("group")) : () => {};
  return [holder, () => (unlink(), chart.finalize())];
}

function drawTable({ columns, rows, shading }) {
  const table = element("table");
  const longest = columns.map((_, at) => Math.max(6, ...rows.map((row) => row[at].length)));
  const worded = columns.map((_, at) => rows.some((row) => /^\p{L}{3}/u.test(row[at])));
  const kinds = columns.map((_, at) => (longest[at] > 30 ? "jb-prose" : worded[at] ? "jb-words" : ""));
  table.createTHead().insertRow().append(...columns.map((name, at) => element("th", kinds[at], name)));
  const body = table.createTBody();
  rows.forEach((row, at) => {
    const cells = row.map((text, column) => element("td", kinds[column], text));
    shading?.[at].forEach((colour, column) => colour && shade(cells[column], colour));
    body.insertRow().append(...cells);
  });
  const holder = element("div", "jb-table");
  holder.tabIndex = 0;
  holder.append(table);
  // Roughly in pixels. Prose can wrap.
  holder.dataset.width = longest.reduce((sum, length) => sum + 7 * Math.min(length, 26) + 16, 0);
  return [holder, () => {}];
}

function shade(cell, colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  cell.style.background = colour;
  cell.style.color = 0.299 * red + 0.587 * green + 0.114 * blue < 115 ? "#fff" : "#111";
}

function render({ model, el }) {
  const header = element("header");
  const mark = element("span", "jb-mark");
  const tools = element("span", "jb-tools");
  const body = element("div", "jb-card-body");
  const message = element("p", "jb-message");
  const caption = element("p", "jb-caption");
  header.append(element("h3", "", model.get("title")), mark, tools);
  header.firstChild.title = model.get("title");
  el.append(header, message, body, caption);
  el.dataset.exhibit = model.get("key");

  function tool(text, label, action) {
    const button = Object.assign(element("button", "", text), { type: "button", title: label, onclick: action });
    button.setAttribute("aria-label", label);
    tools.append(button);
    return button;
  }
  const downloads = model.get("formats").map((format) => {
    const name = format.toUpperCase();
    return tool(name, `Download ${model.get("title")} as ${name}`, () => model.send({ type: "download", format }));
  });
  const enlarge = tool("+", `Enlarge ${model.get("title")} and show its caption`, () => {
    const large = el.toggleAttribute("data-large");
    enlarge.textContent = large ? "−" : "+";
    pack();
    el.scrollIntoView({ block: "nearest" });
  });

  let drawn = "";
  let drawing = false;
  let inView = true;
  let release = () => {};

  async function draw(text) {
    const content = JSON.parse(text || "{}");
    const [holder, next] = content.chart ? await drawChart(model, content) : content.rows ? drawTable(content) : [];
    release();
    release = next ?? (() => {});
    body.replaceChildren(...(holder ? [holder] : []));
    caption.textContent = content.caption ?? "";
    const svg = holder?.querySelector("svg");
    if (svg) el.style.setProperty("--natural", `${svg.getAttribute("width")}px`);
    el.toggleAttribute("data-wide", svg ? svg.getAttribute("width") > 860 : holder?.dataset.width > 520);
    el.toggleAttribute("data-tall", svg?.getAttribute("height") > 1.1 * svg?.getAttribute("width"));
    el.removeAttribute("data-tight");
    el.removeAttribute("data-wrapped");
    fitTable();
    el.dataset.drawn = Number(el.dataset.drawn ?? 0) + 1;
  }

  // A number cut off at the card's edge reads as another number. Remedies, mildest first.
  function fitTable() {
    const table = body.querySelector(".jb-table");
    for (const remedy of ["data-tight", "data-wide", "data-wrapped"]) {
      if (table?.scrollWidth > table?.clientWidth) el.toggleAttribute(remedy, true);
    }
  }

  // The gallery's rows are 4 px high and each card spans what it needs, so that cards pack closely.
  function pack() {
    if (el.offsetHeight) el.style.gridRowEnd = `span ${Math.ceil(el.offsetHeight / 4) + 2}`;
  }

  function showState(state, words) {
    el.dataset.state = state;
    mark.textContent = MARKS[state] ?? "";
    message.textContent = words;
    for (const button of downloads) button.disabled = !drawn || state === "stale";
  }

  // A mark changes only with the picture that it describes, and only the newest picture is drawn.
  async function update() {
    if (drawing) return;
    // A preview that nobody can see would only hold up the charts that they can.
    if (!inView && drawn && model.get("state") === "preview" && drawn !== model.get("content")) {
      return showState("stale", "");
    }
    drawing = true;
    let failure = "";
    while (drawn !== model.get("content")) {
      const state = model.get("state");
      if (el.dataset.state !== "preview") showState(drawn ? "stale" : "waiting", drawn ? "" : "Drawing…");
      drawn = model.get("content");
      try {
        await draw(drawn);
        failure = "";
        showState(state === "preview" ? state : "stale", "");
      } catch (error) {
        failure = `This could not be drawn: ${error.message}`;
      }
    }
    showState(failure ? "stale" : model.get("state"), failure || model.get("message"));
    drawing = false;
  }

  for (const name of ["content", "state", "message"]) model.on(`change:${name}`, update);
  update();

  const packing = new ResizeObserver(() => (pack(), requestAnimationFrame(fitTable)));
  packing.observe(el);
  const scrolling = new IntersectionObserver(
    (entries) => {
      inView = entries.at(-1).intersectionRatio >= 0.25;
      if (drawn !== model.get("content")) update();
    },
    { threshold: 0.25 },
  );
  scrolling.observe(el);
  return () => (packing.disconnect(), scrolling.disconnect(), release());
}

export default { initialize, render };
