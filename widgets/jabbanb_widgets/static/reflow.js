// Charts are made for an A4 page. Here their panels are laid out afresh for the room on screen,
// so that the plots shrink or grow and the text does not. Sizes are in the chart's own pixels.

const TEXT_SIZE = 12;
const LETTER_WIDTH = 6.2;
const PAGE_WIDTH = 600;
const NARROWEST_CELL = 150;
const SMALLEST_PLOT = { width: 115, height: 58 };
const AXIS_ROOM = { width: 58, height: 46 };

const bodyOf = (chart) => (chart.vconcat?.length === 1 ? chart.vconcat[0] : chart);
const panelsOf = (node) => node.concat ?? node.hconcat ?? node.vconcat;
const columnsOf = (node) => (node.vconcat ? 1 : Math.min(node.columns ?? Infinity, panelsOf(node).length));
const plotsOf = (node) => panelsOf(node)?.flatMap(plotsOf) ?? [node];
const marksOf = (node) => node.layer?.flatMap(marksOf) ?? [node];
const fieldsOf = (plot, channel) => marksOf(plot).map((mark) => mark.encoding?.[channel]).filter((each) => each?.field);
const sizeOf = (plot, side) => plot[side] ?? plot.layer?.map((each) => sizeOf(each, side)).find(Boolean);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

function visit(node, action) {
  if (!node || typeof node !== "object") return;
  action(node);
  for (const key in node) if (key !== "datasets" && key !== "values") visit(node[key], action);
}

// What a chart takes along "width" or "height": `plot`, which can be scaled, and roughly the `rest`.
function extent(node, side) {
  const lines = side === "height" ? [node.title?.text ?? node.title ?? [], node.title?.subtitle ?? []].flat().length : 0;
  const panels = panelsOf(node);
  if (!panels) return { plot: sizeOf(node, side) ?? 300, rest: AXIS_ROOM[side] + 16 * lines };
  const total = { plot: 0, rest: 16 * lines };
  const place = (at) => (side === "width" ? at % columnsOf(node) : Math.floor(at / columnsOf(node)));
  const largest = [];
  panels.forEach((panel, at) => {
    const own = extent(panel, side);
    if (!(largest[place(at)]?.plot >= own.plot)) largest[place(at)] = own;
  });
  for (const { plot, rest } of largest) Object.assign(total, { plot: total.plot + plot, rest: total.rest + rest });
  return total;
}

function bestGrid(count, cell, room) {
  const grids = Array.from({ length: count }, (_, at) => {
    const columns = at + 1;
    const width = room.width / columns - cell.width.rest;
    const height = (room.height - 20) / Math.ceil(count / columns) - cell.height.rest;
    const legible = Math.min(width / Math.min(SMALLEST_PLOT.width, cell.width.plot), height / SMALLEST_PLOT.height) >= 1;
    return { columns, legible, scale: Math.min(width / cell.width.plot, height / cell.height.plot) };
  });
  return grids.sort((a, b) => b.legible - a.legible || b.scale - a.scale)[0];
}

// Chooses the columns of a grid of panels, and keeps one page of them. Says how many pages there
// are, and what share of the room's height this one takes.
function regrid(grid, room) {
  const count = grid.concat.length;
  // Panels that share the first one's row labels must stay beside it.
  if (plotsOf(grid).some((plot) => fieldsOf(plot, "y").some(({ axis }) => axis === null))) return {};
  const cell = { width: extent(grid.concat[0], "width"), height: extent(grid.concat[0], "height") };
  const titles = { x: sharedTitle(grid, "x"), y: sharedTitle(grid, "y") };
  let [pages, share] = [1, 1];
  if (room.filled) {
    while (pages < count && !bestGrid(Math.ceil(count / pages), cell, room).legible) pages += 1;
    const each = Math.ceil(count / pages);
    pages = Math.ceil(count / each);
    const first = each * Math.min(room.page, pages - 1);
    grid.concat = grid.concat.slice(first, first + each);
    grid.columns = bestGrid(each, cell, room).columns;
    share = Math.ceil(grid.concat.length / grid.columns) / Math.ceil(each / grid.columns);
  } else {
    const natural = cell.width.plot + cell.width.rest;
    const most = Math.floor(room.width / Math.max(NARROWEST_CELL, 0.45 * natural));
    const columns = clamp(Math.max(grid.columns, Math.round(room.width / natural)), 1, most);
    grid.columns = Math.ceil(count / Math.ceil(count / columns));
  }
  grid.concat.forEach((panel, at) => {
    const atEdge = { x: at >= grid.concat.length - grid.columns, y: at % grid.columns === 0 };
    for (const channel of ["x", "y"].filter((each) => titles[each])) {
      for (const field of fieldsOf(panel, channel)) field.title = atEdge[channel] ? titles[channel] : null;
    }
  });
  return { pages, share };
}

// The axis title that a grid's panels have in common, which only those at its edge need show.
function sharedTitle(grid, channel) {
  const titles = new Set(grid.concat.flatMap((panel) => fieldsOf(panel, channel).map(({ title }) => title)));
  titles.delete(null);
  return titles.size === 1 ? [...titles][0] : null;
}

// The scales of the plots' sides that would just fill the room, kept near the shape intended.
function withinReason(chart, room, across, down) {
  const plots = plotsOf(chart);
  const [width, height] = ["width", "height"].map((side) => extent(plots[0], side).plot);
  const hasRows = plots.some((plot) => fieldsOf(plot, "y").some(({ type }) => type === "nominal"));
  across = clamp(across, 0.25, room.filled ? 4 : 1.5);
  if (!room.filled) down = Math.min(clamp(across, Math.max(0.72, 70 / height), 1.1), plots.length > 1 ? 1.1 : down);
  down = Math.max(Math.min(down, (1.2 * across * width) / height), hasRows ? (room.filled ? 0.6 : 1) : Math.min(1, 50 / height));
  const squarish = width < 1.35 * height;
  return { across: room.filled ? Math.min(across, (squarish ? 1.4 : 2.4) * down) : across, down };
}

// A line of figures that would be cut short goes on two lines.
function halved(line, width) {
  const between = [" · ", ", ", " "].find((each) => line.includes(each));
  if (!between || LETTER_WIDTH * line.length <= width) return [line];
  const parts = line.split(between);
  const half = Math.ceil(parts.length / 2);
  return [parts.slice(0, half).join(between), parts.slice(half).join(between)];
}

function legendColumns({ legend, scale }, width) {
  const labels = Array.isArray(scale?.domain) ? scale.domain : null;
  if (!labels) return Math.max(1, Math.floor((legend.columns * width) / PAGE_WIDTH));
  const longest = Math.min(7 * Math.max(...labels.map((label) => `${label}`.length)), legend.labelLimit ?? 240);
  return Math.max(1, Math.floor(width / (longest + Math.sqrt(legend.symbolSize ?? 100) + 8)));
}

// Changes `chart` to suit the room, and gives its pages, its scale and the room that it takes.
function reflow(chart, room) {
  const body = bodyOf(chart);
  const { pages = 1, share = 1 } = body.concat?.length > 1 ? regrid(body, room) : {};
  room = { ...room, height: room.height * Math.min(1, share + 0.08) };
  const wanted = (side) => (room[side] - extent(body, side).rest) / extent(body, side).plot;
  const scale = withinReason(body, room, wanted("width"), wanted("height"));
  chart.config = { ...chart.config, text: { fontSize: TEXT_SIZE } };
  if (chart.title?.text) chart.title.limit = room.width - 12;
  visit(chart, (node) => {
    for (const key in node) if (/fontSize$/i.test(key)) node[key] = Math.max(node[key], TEXT_SIZE);
    if (node.legend?.columns) node.legend.columns = legendColumns(node, room.width - AXIS_ROOM.width);
    if (!node.title?.limit || node === chart) return;
    node.title.limit = Math.round((node.title.limit - 30) * scale.across + 36);
    if (node.title.subtitle) node.title.subtitle = [node.title.subtitle].flat().flatMap((line) => halved(line, node.title.limit));
  });
  return { pages, scale, taken: room };
}
