// Drawing charts. One that differs from the last only in its numbers and words is updated in place.

// Shared by every card on the page: Vega is fetched once, and highlighting is linked.
const page = (globalThis.jabbanbCards ??= { asked: new Set(), highlights: new Map(), views: new Set() });
page.vega ??= new Promise((resolve) => (page.vegaArrived = resolve));

const MOST_FITTINGS = 4;
// A Vega view keeps a little memory from every update, so it is replaced now and then.
const MOST_UPDATES = 80;
const SLACK = 10;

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

// Moves what changes from fit to fit into parameters and data sets, and returns those.
function lift(chart) {
  const values = {};
  const datasets = chart.datasets ?? {};
  const names = new Map();
  // Layers share a scale only if their domains are written alike, so equal values share a name.
  function parameter(value, key = names.size) {
    if (!names.has(key)) names.set(key, `lifted_${names.size}`);
    values[names.get(key)] = value;
    return { expr: names.get(key) };
  }
  visit(chart.vconcat, (node) => {
    for (const { scale, type = "quantitative" } of [node.encoding?.x ?? {}, node.encoding?.y ?? {}]) {
      const domain = scale?.domain;
      if (type === "quantitative" && domain?.length === 2 && domain.every(Number.isFinite)) {
        scale.domain = domain.map((end, at) => parameter(end, `${domain} ${at}`));
      }
    }
    for (const key of ["text", "subtitle"]) {
      if (node.title?.[key]) node.title[key] = parameter(node.title[key]);
    }
    if (node.data?.values) {
      const name = `inline_${Object.keys(datasets).length}`;
      datasets[name] = node.data.values;
      node.data = { name };
    }
  });
  delete chart.datasets;
  return { values, datasets };
}

// Rows that are changed, and not replaced, keep their marks in the page. This gives each row, field
// and value to change, or null if the rows differ in more than their numbers.
function movedNumbers(old, rows) {
  if (old.length !== rows.length) return null;
  const moved = rows.flatMap((row, at) => Object.keys(row).filter((field) => row[field] !== old[at][field]).map((field) => [old[at], field, row[field]]));
  return moved.every(([row, field, value]) => Number.isFinite(row[field]) && Number.isFinite(value)) ? moved : null;
}

class Chart {
  holder = element("div", "jb-chart");
  #rows = {};
  #updates = 0;

  // The chart for this content, which is `last` itself if that could be brought up to date.
  static async showing(last, model, content, room) {
    const { chart: spec } = content;
    // The card's own mark says as much, and the chart would jump as the title came and went.
    if (Object.values(MARKS).includes(spec.title?.text)) delete spec.title;
    const { pages, scale, taken } = reflow(spec, room);
    const lifted = lift(spec);
    const skeleton = JSON.stringify([spec, room, Object.values(lifted.datasets).map((rows) => Object.keys(rows[0] ?? {}))]);
    const reusable = last?.skeleton === skeleton && last.#updates++ < MOST_UPDATES;
    const chart = reusable ? last : Object.assign(new Chart(), { skeleton, pages, scale });
    await (chart === last ? chart.#update(lifted) : chart.#build(model, spec, lifted));
    await chart.#fit(bodyOf(spec), taken);
    chart.holder.setAttribute("role", "img");
    chart.holder.setAttribute("aria-label", content.alt_text);
    return chart;
  }

  async #build(model, spec, { values, datasets }) {
    const embed = await vegaEmbed(model);
    const params = [...(spec.params ?? []), ...Object.entries(values).map(([name, value]) => ({ name, value }))];
    const patch = (compiled) => {
      const sizes = compiled.signals.filter(({ name, value }) => /(width|height)$/i.test(name) && value > 0);
      this.sizes = sizes.map(({ name, value }) => ({ name, value, way: /width$/i.test(name) ? "across" : "down" }));
      sizes.forEach((signal, at) => (signal.value = Math.round(signal.value * this.scale[this.sizes[at].way])));
      // Vega-Lite lifts the size that all of a chart's plots share out of its signals.
      for (const [name, way] of [["width", "across"], ["height", "down"]].filter(([name]) => compiled[name])) {
        this.sizes.push({ name, value: compiled[name], way });
        compiled[name] = Math.round(compiled[name] * this.scale[way]);
      }
      for (const { name, values: rows } of compiled.data ?? []) if (name in datasets) this.#rows[name] = rows;
      return compiled;
    };
    // The chart has its alt text, so its marks can do without labels, which are slow to make.
    const options = { actions: false, renderer: "svg", defaultStyle: false, config: { aria: false } };
    const whole = (compiled) => patch({ signals: [], ...compiled });
    this.embedded = await embed(this.holder, { ...spec, params, datasets }, { ...options, patch: whole });
    const linked = this.embedded.vgSpec.data?.some(({ name }) => name === "highlight_store");
    if (linked) this.unlink = linkHighlight(this.embedded.view, model.get("group"));
  }

  async #update({ values, datasets }) {
    const { view } = this.embedded;
    for (const name in values) view.signal(name, values[name]);
    for (const [name, old] of Object.entries(this.#rows)) {
      const moved = movedNumbers(old, datasets[name]);
      if (!moved) view.data(name, (this.#rows[name] = datasets[name]));
      else if (moved.length) view.change(name, moved.reduce((changes, each) => changes.modify(...each), view.changeset()));
    }
    await view.resize().runAsync();
  }

  // How much room axes and legends take is known only once they are drawn.
  async #fit(body, room) {
    const { view } = this.embedded;
    const drawn = (side) => Number(this.holder.querySelector("svg").getAttribute(side));
    for (let round = 0; round < MOST_FITTINGS; round += 1) {
      const spare = (side) => room[side] - drawn(side);
      const moved = (side, way) => {
        const fits = spare(side) >= 0 && (this.fitted || spare(side) <= 2 * SLACK);
        return this.scale[way] + (fits ? 0 : (spare(side) - SLACK / 2) / extent(body, side).plot);
      };
      const scale = withinReason(body, room, moved("width", "across"), moved("height", "down"));
      if (this.sizes.every(({ value, way }) => Math.abs(value * (scale[way] - this.scale[way])) < 1)) break;
      this.scale = scale;
      for (const { name, value, way } of this.sizes) view.signal(name, Math.floor(value * scale[way]));
      await view.resize().runAsync();
    }
    this.fitted = true;
    this.holder.style.setProperty("--drawn", `${drawn("width") * room.zoom}px`);
  }

  release() {
    this.unlink?.();
    this.embedded.finalize();
  }
}

