// Paints what lettering.py has put in a figure's tags, on the figure's own canvas, so that every export has it too.
// Bokeh offers no hook for painting or for margins, so the first figure of a page wraps two methods of all figures' views.
const NAME = "lettered", GAP = 14, SWATCH = 24, LEADING = 5, LEAST_WIDTH = 330;
const ruler = new OffscreenCanvas(1, 1).getContext("2d");
const sum = (values) => values.reduce((a, b) => a + b, 0);

function theme(view) {
  const style = getComputedStyle(view.el), read = (name) => style.getPropertyValue(name).trim();
  const size = parseFloat(style.fontSize) || 13;
  return {
    size,
    scale: Number(read("--scale")) || 1,
    family: style.fontFamily,
    ink: read("--bk-text-color") || "#23272e",
    muted: read("--bk-major-label-text-color") || "#5b616b",
    font: (weight, share) => `${weight} ${(share * size).toFixed(1)}px ${style.fontFamily}`,
    tint: (label) => read(`--tint-${label.role}`) || label.tint,
  };
}

function wrap(text, font, colour, room) {
  ruler.font = font;
  const lines = [], width = (words) => ruler.measureText(words).width;
  // An equation is broken only if it must be.
  const words = text.split(/(?<! [=±]) (?![=±] )/).flatMap((word) => (width(word) > room ? word.split(/ (?=±)/) : word));
  for (const word of words.filter(Boolean)) {
    if (lines.length && width(`${lines.at(-1)} ${word}`) <= room) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  const height = 1.22 * parseFloat(font.split(" ")[1]);
  return lines.map((line) => ({ text: line, font, colour, width: width(line), height }));
}

function block(lines, more = {}) {
  const width = Math.max(0, ...lines.map((line) => line.width));
  return { ...more, lines, width, height: sum(lines.map((line) => line.height)) };
}

const colourOf = (label, look) => (label.quiet ? look.muted : label.role ? look.tint(label) : look.ink);

function endLabel(label, look, room) {
  const colour = colourOf(label, look), name = label.points ? `pinned ${label.name}` : label.name;
  const font = label.quiet ? look.font(label.guide ? "italic" : 400, 0.95) : look.font(600, 1.05);
  return block([...wrap(name, font, colour, room), ...wrap(label.figures, look.font(400, 0.92), colour, room)], label);
}

// The title, and under it the key, whose entries run on like words.
function heading(words, keyed, look, width) {
  const blocks = [block(wrap(words.title, look.font(600, 1.08), look.ink, width), { x: 0, y: 2 })];
  let x = 0, y = blocks[0].height + 6, bottom = y;
  for (const label of [...keyed, ...(words.remark ? [{ name: words.remark, quiet: true }] : [])]) {
    const text = (label.points ? "pinned " : "") + label.name + (label.figures ? `: ${label.figures}` : "");
    const indent = label.layers ? SWATCH : 0;
    const entry = block(wrap(text, look.font(400, 0.98), colourOf(label, look), width - indent), { ...label, indent });
    if (x && x + indent + entry.width > width) [x, y] = [0, bottom];
    blocks.push({ ...entry, x, y });
    x += indent + entry.width + GAP;
    bottom = Math.max(bottom, y + entry.height + 2);
  }
  return { blocks, top: Math.ceil(bottom + 8) };
}

// Where curves end together, a label's place does not say whose it is.
function endTogether({ model }, labels) {
  const scaled = model.y_scale.type == "LogScale" ? Math.log : Number;
  const heights = labels.filter((label) => label.layers.length).map((label) => scaled(label.end[1])).sort((a, b) => a - b);
  return heights.some((each, k) => each - heights[k - 1] < 0.012 * (scaled(model.y_range.max) - scaled(model.y_range.min)));
}

function arrange(view) {
  const [source] = view.model.tags, words = JSON.parse(source), look = theme(view), { width, height } = view.bbox;
  const labels = [...words.labels, ...words.ghosts], room = Math.min(0.25 * width, 12 * look.size);
  const ending = labels.filter((label) => label.end), needsSwatches = endTogether(view, ending);
  const inMargin = (chosen) => ({
    ends: chosen.map((label) => ({ ...endLabel(label, look, room), indent: needsSwatches && label.layers.length ? SWATCH : 0 })),
    ...heading(words, labels.filter((label) => !chosen.includes(label) && !label.guide), look, width - 8),
  });
  const fits = ({ ends, top }) =>
    ends.every((end) => end.width < 1.3 * room) && sum(ends.map((end) => end.height + LEADING)) < height - top - 3 * look.size;
  // Labels that do not fit go to the key, the quiet ones first.
  const choices = width < LEAST_WIDTH + (needsSwatches ? 4 * SWATCH : 0) ? [] : [ending, ending.filter((e) => e.guide || !e.quiet)];
  const plan = choices.map(inMargin).find(fits) ?? inMargin(ending.filter((label) => label.guide));
  const right = Math.max(look.size, ...plan.ends.map((end) => GAP + end.indent + end.width + 2));
  return { ...plan, words, source, right: Math.ceil(right) };
}

function margins(view, plan) {
  // Figures in a row start at one height, so that they can be compared.
  const isPeer = (other) => other != view && other.model.name == NAME && other.el.offsetTop == view.el.offsetTop
    && other.bbox.height == view.bbox.height;
  const top = Math.max(plan.top, ...(view.parent?.child_views ?? []).filter(isPeer).map((other) => arrange(other).top));
  if (!plan.words.square) return { top, right: plan.right };
  const { width, height } = view.bbox, left = view.frame.bbox.left;
  const side = Math.max(40, Math.min(width - left - plan.right, height - top - view.layout.bottom_panel.bbox.height - 5));
  return { top, right: Math.round(width - left - side), bottom: Math.round(height - top - side) };
}

// Labels that would overlap move as one group, which is centred on their curves and kept between `low` and `high`.
function spread(ends, low, high) {
  const groups = [];
  for (const end of [...ends].sort((a, b) => a.sy - b.sy)) {
    let members = [end], top, height;
    for (;;) {
      height = 0;
      let wishes = 0;
      for (const each of members) {
        wishes += each.sy - each.lines[0].height / 2 - height;
        height += each.height + LEADING;
      }
      top = Math.max(low, Math.min(wishes / members.length, high - height + LEADING));
      if (!groups.length || groups.at(-1).bottom <= top) break;
      members = [...groups.pop().members, ...members];
    }
    groups.push({ members, top, bottom: top + height });
  }
  for (let { members, top } of groups) for (const each of members) [each.y, top] = [top, top + each.height + LEADING];
}

function stroke(ctx, points, colour, alpha, width) {
  ctx.save();
  ctx.beginPath();
  points.forEach(([x, y], k) => (k ? ctx.lineTo(x, y) : ctx.moveTo(x, y)));
  Object.assign(ctx, { strokeStyle: colour ?? "#8a8f98", globalAlpha: alpha, lineWidth: width, lineJoin: "round" });
  ctx.stroke();
  ctx.restore();
}

function write(view, ctx, { lines, x, y, indent = 0, layers, points, colour }) {
  const middle = y + (lines[0]?.height ?? 0) / 2;
  if (indent && points) stroke(ctx, [[x, middle], [x + 18, middle]], colour, 0.4, 4);
  for (const renderer of indent ? view.model.renderers.filter((each) => layers.includes(each.tags[0])) : []) {
    ctx.save();
    view.views.find_one(renderer)?.draw_legend(ctx, x, x + 18, middle - 9, middle + 9, null, "", null);
    ctx.restore();
  }
  for (const line of lines) {
    Object.assign(ctx, { font: line.font, fillStyle: line.colour, textAlign: "left", textBaseline: "alphabetic" });
    ctx.fillText(line.text, x + indent, y + 0.78 * line.height);
    y += line.height;
  }
}

function paint(view, ctx, plan) {
  const { bbox: frame, x_scale, y_scale } = view.frame, place = ([x, y]) => [x_scale.compute(x), y_scale.compute(y)];
  ctx.save();
  ctx.beginPath();
  ctx.rect(frame.x, frame.y, frame.width, frame.height);
  ctx.clip();
  for (const ghost of plan.words.ghosts) stroke(ctx, ghost.points.map(place), ghost.colour, 0.4, 4);
  ctx.restore();
  for (const end of plan.ends) [end.sx, end.sy, end.x] = [...place(end.end), frame.right + GAP];
  spread(plan.ends, plan.top - 6, frame.bottom + 6);
  ctx.save();
  for (const { sx, sy, x, y, lines, colour, guide } of plan.ends) {
    const to = [x - 3, y + lines[0].height / 2], from = guide ? sx - 0.04 * frame.width : sx;
    const isAway = Math.abs(to[1] - sy) > 5 || frame.right - from > 0.1 * frame.width;
    if (isAway) stroke(ctx, [[from + 6, sy], [Math.max(from + 6, frame.right - 8), sy], to], colour, 0.55, 0.75);
  }
  for (const each of plan.blocks) write(view, ctx, { ...each, x: each.x + 4 });
  for (const end of plan.ends) write(view, ctx, end);
  ctx.restore();
}

// Words inside the frame follow the theme and the projector too, of which Bokeh's glyphs know nothing.
function restyleTexts(view, { texts }) {
  const look = theme(view);
  for (const renderer of view.model.renderers.filter((each) => each.tags[0] in texts)) {
    const words = texts[renderer.tags[0]], glyph = view.views.find_one(renderer)?.glyph, visual = glyph?.visuals.text;
    if (!glyph?.labels) continue;
    const own = { font: look.family, font_size: `${(words.size * look.scale).toFixed(1)}px` };
    if (words.role) own.color = look.tint(words);
    visual.values = (i) => ({ ...Object.getPrototypeOf(visual).values.call(visual, i), ...own });
    glyph.after_visuals();
  }
}

// Bokeh reads these as they are written, and cannot work out an em or a calc().
function sizeAxes(view) {
  const { size } = theme(view);
  view.el.style.setProperty("--bk-major-label-text-font-size", `${size}px`);
  view.el.style.setProperty("--bk-axis-label-text-font-size", `${(1.08 * size).toFixed(1)}px`);
}

function letter(view, ctx, paintChart) {
  const plan = (view.lettering = arrange(view)), wanted = margins(view, plan);
  restyleTexts(view, plan.words);
  paintChart();
  paint(view, ctx, plan);
  const names = plan.words.labels.map((label) => `${label.name} ${label.figures}`.trim());
  view.el.setAttribute("role", "img");
  view.el.setAttribute("aria-label", [plan.words.title || "A chart", ...names].join("; "));
  // Margins change the ticks, and ticks the margins, so a figure gets only a few tries to settle.
  if (JSON.stringify(wanted) == JSON.stringify(view.margins)) view.tries = 0;
  else if ((view.tries = (view.tries ?? 0) + 1) < 5) {
    view.margins = wanted;
    queueMicrotask(() => view.is_destroyed || view.invalidate_layout());
  } else setTimeout(() => (view.tries = 0));
}

const figures = () => [...cb_context.index.all_views()].filter((view) => view.model.name == NAME);
const own = figures().find((view) => view.model == cb_obj), shared = own && Object.getPrototypeOf(own);
if (shared && !shared.isLettered) {
  const { _paint_primary, _update_layout } = shared;
  Object.assign(shared, {
    isLettered: true,
    _paint_primary(ctx) {
      const paintChart = () => _paint_primary.call(this, ctx);
      if (this.model.name == NAME && this.bbox.width) letter(this, ctx, paintChart);
      else paintChart();
    },
    _update_layout() {
      if (this.model.name == NAME) sizeAxes(this);
      _update_layout.call(this);
      Object.assign(this.layout.min_border, this.margins);
    },
  });
  const restyle = () => figures().forEach((view) => view.invalidate_layout());
  addEventListener("qmc-restyle", restyle);
  document.fonts.addEventListener("loadingdone", restyle);
  restyle();
} else if (own && own.lettering?.source != cb_obj.tags[0]) own.request_repaint();
