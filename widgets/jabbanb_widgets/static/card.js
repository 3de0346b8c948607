const MARKS = { preview: "Preview", stale: "Out of date", unconverged: "Not converged", caution: "Caution" };
// The size of chart text on screen, in pixels.
const TEXT = { ordinary: 11, enlarged: 14, presented: 16.1 };
const MOST_PANELS_IN_A_COLUMN = 8;
const MOST_LETTERS_IN_A_LEGEND = 250;

function element(name, className = "", text = "") {
  return Object.assign(document.createElement(name), { className, textContent: text });
}

function write(holder, text = "") {
  if (holder.textContent !== text) holder.textContent = text;
}

function isCrowded(plot) {
  const categories = (channel) => fieldsOf(plot, channel).flatMap(({ type, scale }) => (type === "nominal" && scale?.domain) || []);
  const [across, inLegend] = ["x", "color"].map((channel) => [...new Set(categories(channel))]);
  return across.length > MOST_PANELS_IN_A_COLUMN || inLegend.join("").length > MOST_LETTERS_IN_A_LEGEND;
}

// Whether it needs the gallery's whole width.
function isWide({ chart, ...table }) {
  if (!chart) return Boolean(table.rows) && widthOf(table) > 520;
  return plotsOf(chart).length > MOST_PANELS_IN_A_COLUMN || plotsOf(chart).some(isCrowded);
}

function render({ model, el }) {
  const header = element("header");
  const ghost = element("span", "jb-ghost");
  const mark = element("span", "jb-mark");
  const tools = element("span", "jb-tools");
  const body = element("div", "jb-card-body");
  const message = element("p", "jb-message");
  const warning = element("p", "jb-warning");
  const caption = element("p", "jb-caption");
  const table = Object.assign(element("div", "jb-table"), { tabIndex: 0 });
  header.append(element("h3", "", model.get("title")), ghost, mark, tools);
  header.firstChild.title = model.get("title");
  el.append(header, message, body, warning, caption);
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
  const enlarge = tool("+", `Enlarge ${model.get("title")} and show its caption`, async () => {
    enlarge.textContent = el.toggleAttribute("data-large") ? "−" : "+";
    await remeasure();
    pack();
    el.scrollIntoView({ block: "nearest" });
  });

  let drawn = { text: "", room: null };
  let measured = null;
  let drawing = false;
  let chart = null;
  let turned = 0;

  // Measuring makes the browser lay out the whole page, so it is done only when a size has changed.
  const room = () => (measured ??= measure());
  const remeasure = () => ((measured = null), update());

  function measure() {
    const presented = el.hasAttribute("data-slide");
    const filled = presented || el.hasAttribute("data-large");
    const zoom = TEXT[presented ? "presented" : filled ? "enlarged" : "ordinary"] / TEXT_SIZE;
    const height = presented ? body.clientHeight : Math.max(340, (el.closest(".jb-scroll")?.clientHeight ?? 0) - 58);
    // In steps, so that a scroll bar or a line of text that comes and goes redraws nothing.
    const stepped = (pixels) => 8 * Math.floor(pixels / zoom / 8);
    return { width: stepped(body.clientWidth), height: stepped(height), zoom, filled: presented, page: presented ? turned : 0 };
  }

  async function draw(text, state) {
    const content = JSON.parse(text || "{}");
    const last = chart;
    write(ghost, content.ghost);
    write(caption, content.caption);
    // A preview leaves the line in place, so that the cards do not jump during a drag.
    if (state !== "preview") write(warning, /^(Caution|Not converged).*?\.(?= |$)/.exec(content.caption)?.[0]);
    if (el.hasAttribute("data-wide") !== el.toggleAttribute("data-wide", isWide(content))) measured = null;
    if (content.rows) {
      if (!table.isConnected) body.replaceChildren(table);
      drawTable(el, table, content);
    }
    drawn = { text, room: room() };
    chart = content.chart ? await Chart.showing(last, model, content, drawn.room) : null;
    if (chart !== last) {
      body.replaceChildren(...(chart ? [chart.holder] : []));
      last?.release();
    }
    if (!text) body.replaceChildren();
    turned = Math.min(turned, (chart?.pages ?? 1) - 1);
    write(header.firstChild, model.get("title") + (chart?.pages > 1 ? `, part ${turned + 1} of ${chart.pages}` : ""));
    el.dataset.drawn = Number(el.dataset.drawn ?? 0) + 1;
  }

  // The gallery's rows are 4 px high and each card spans what it needs, so that cards pack closely.
  function pack() {
    if (el.offsetHeight) el.style.gridRowEnd = `span ${Math.ceil(el.offsetHeight / 4) + 2}`;
  }

  // With no message, a stale picture is about to be replaced: it is marked, but not faded.
  function showState(state, words) {
    el.dataset.state = state;
    el.toggleAttribute("data-faded", state === "stale" && Boolean(words));
    write(mark, state === "stale" && !words ? "Updating" : MARKS[state]);
    write(message, words);
    for (const button of downloads) button.setAttribute("aria-disabled", !drawn.text || state === "stale");
  }

  // A mark changes only with the picture that it describes, and only the newest picture is drawn.
  async function update() {
    if (drawing) return;
    drawing = true;
    let failure = "";
    const overtaken = () => drawn.text !== model.get("content");
    const resized = () => drawn.text && JSON.stringify(drawn.room) !== JSON.stringify(room());
    while (room().width && (overtaken() || resized())) {
      const [text, state] = [model.get("content"), model.get("state")];
      if (overtaken() && el.dataset.state !== "preview") showState(drawn.text ? "stale" : "waiting", drawn.text ? "" : "Drawing…");
      try {
        await draw(text, state);
        failure = "";
        if (state === "preview") showState(state, "");
      } catch (error) {
        drawn = { text, room: room() };
        failure = `This could not be drawn: ${error.message}`;
      }
      if (overtaken()) await new Promise((resolve) => setTimeout(resolve));
    }
    const hidden = overtaken() && model.get("state") !== "absent";
    if (hidden) el.toggleAttribute("data-wide", isWide(JSON.parse(model.get("content") || "{}")));
    showState(failure || hidden ? "stale" : model.get("state"), failure || model.get("message"));
    drawing = false;
  }

  // Presenting steps through a chart's pages, or down a long table, before it leaves the card.
  el.addEventListener("jb-turn", (event) => {
    const step = event.detail;
    const long = table.isConnected ? table : body;
    const before = long.scrollTop;
    long.scrollBy(0, step * (long.clientHeight - 70));
    if (Math.abs(long.scrollTop - before) > 8) return event.preventDefault();
    if (!(turned + step >= 0 && turned + step < chart?.pages)) return;
    turned += step;
    remeasure();
    event.preventDefault();
  });

  for (const name of ["content", "state", "message"]) model.on(`change:${name}`, update);
  update();

  const resizing = new ResizeObserver(() => (pack(), requestAnimationFrame(remeasure)));
  for (const each of [el, body]) resizing.observe(each);
  const scrolling = new IntersectionObserver(
    (entries) => model.send({ type: "view", shown: entries.at(-1).intersectionRatio >= 0.4 }),
    { threshold: 0.4 },
  );
  scrolling.observe(el);
  return () => (resizing.disconnect(), scrolling.disconnect(), chart?.release());
}

export default { initialize, render };
