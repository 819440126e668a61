// Two sets of points arrive on the integrand, and their running averages settle on the true value.
const RACE_STYLE = `
:host { --side: clamp(170px, 72vh - 275px, 460px); }
.plot { display: block; width: 100%; height: max(150px, 24vh); margin-top: 10px; font-size: 0.87em; }
.plot .scale { fill: var(--aside); }
figcaption span { white-space: normal; }
strong { font-weight: 600; color: var(--figures); }
figcaption small { display: block; font-size: inherit; }
@container (min-width: 720px) {
  .squares { grid-auto-columns: minmax(0, calc(var(--side) + 8em + 16px)); grid-template-rows: auto; gap: 16px; }
  figure { display: flex; grid-row: auto; gap: 16px; align-items: center; text-align: right; }
  figure + figure { flex-direction: row-reverse; text-align: left; }
  figcaption { flex: 0 0 8em; min-width: 0; }
  figcaption small { margin-top: 12px; }
  strong { display: block; font-size: 1.6em; line-height: 1.15; }
  .square { flex: 1; }
}`;
// The hill is drawn in terraces, as on a map.
const TERRACES = 12, HILL_PIXELS = 800;
const bell = (x, centre, width) => Math.exp(-0.5 * ((x - centre) / width) ** 2);

function bellIntegral(centre, width) {
  let sum = 0;
  for (let k = 0; k < 2000; k++) sum += bell((k + 0.5) / 2000, centre, width);
  return sum / 2000;
}

const heatColour = (shade) => PALETTE.slice(6 * shade, 6 * shade + 6);

function paint(canvas, side, shadeAt) {
  const image = new ImageData(side, side);
  for (let k = 0; k < side * side; k++) {
    const color = parseInt(heatColour(shadeAt(k % side, side - 1 - Math.floor(k / side))), 16);
    image.data.set([color >> 16, (color >> 8) & 255, color & 255, 255], 4 * k);
  }
  set(canvas, { width: side, height: side }).getContext("2d").putImageData(image, 0, 0);
}

function paintHill(canvas, [x, y], width) {
  const pen = set(canvas, { width: HILL_PIXELS, height: HILL_PIXELS }).getContext("2d");
  pen.scale(HILL_PIXELS, HILL_PIXELS);
  for (let k = 0; k <= TERRACES; k++) {
    pen.fillStyle = `#${heatColour(Math.round((255 * k) / TERRACES))}`;
    pen.beginPath();
    pen.arc(x, 1 - y, k ? width * Math.sqrt(-2 * Math.log((k - 0.5) / TERRACES)) : 2, 0, 2 * Math.PI);
    pen.fill();
  }
}

// Round numbers between the two, three to five of them.
function roundTicks(low, high) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 2));
  const step = power * [5, 2, 1].find((lead) => lead == 1 || (high - low) / (lead * power) >= 2.2);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => +((first + k) * step).toPrecision(12));
}

const raised = (power) => [...`${+power}`].map((sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[sign] ?? "⁻").join("");
const written = (number) => `${number}`.replace(/e([-+]\d+)$/, (_, power) => `×10${raised(power)}`).replace("-", "−");
// So that a figure beside a square never needs a second line.
const brief = (number, digits) =>
  written(number && Math.abs(number) < 1e-4 ? number.toExponential(1) : number.toPrecision(Math.min(digits, Math.abs(number) < 0.001 ? 2 : Math.abs(number) < 0.01 ? 3 : 4)));

customElements.define("qmc-race", class extends Sketch {
  build() {
    const n = (this.n = this.data.panels[0].points.length);
    add(this.shadowRoot, "style", {}, RACE_STYLE);
    this.panels = this.addSquares();
    for (const panel of this.panels) {
      panel.canvas = panel.square.insertBefore(document.createElement("canvas"), panel.svg);
      panel.svg.style.overflow = "visible";
      panel.rims = addDots(panel.svg, "#fff", 1.3 * dotSize(n) + 0.5);
      panel.dots = addDots(panel.svg, panel.color, 1.1 * dotSize(n) + 0.2);
      panel.newest = add(panel.svg, "circle", { r: 4, fill: "none", stroke: COLOURS.method, "stroke-width": 1 });
      panel.caption.style.setProperty("--figures", tint(panel.color));
      [panel.average, panel.error] = ["average ", "error "].map((name) => add(add(panel.caption, "small", {}, name), "strong"));
      if (this.data.width) this.makePeakMovable(panel);
    }
    this.plot = add(this.shadowRoot, "svg", {
      class: "plot", role: "img", "aria-label": "Both running averages against the number of points, with the true value",
    });
    // The first points come slowly enough to be followed one by one.
    const timing = { seconds: 10, positionAt: (share) => n ** share, shareAt: (k) => Math.log(k) / Math.log(n) };
    this.addPlayer({ label: "Points so far", first: 1, last: n, ...timing });
    new ResizeObserver(() => this.draw()).observe(this.plot);
    this.load();
  }

  get centre() {
    return [this.settings.peak_x, this.settings.peak_y];
  }

  makePeakMovable(panel) {
    const move = (centre) => {
      [this.settings.peak_x, this.settings.peak_y] = centre.map((x) => hundredths(clamp(x, 0, 1)));
      this.load();
    };
    const nudge = (arrow) => move(this.centre.map((x, j) => x + 0.05 * arrow[j]));
    this.makeMovable(panel.square, `${panel.title}: drag the peak, or move it with the arrow keys`, move, nudge);
  }

  // The peak is worked out here, so that the averages follow it while it is dragged.
  load() {
    const { width, heat } = this.data, { centre } = this, shades = heat && atob(heat.shades);
    const height = ([x, y]) => bell(x, centre[0], width) * bell(y, centre[1], width);
    this.truth = width ? bellIntegral(centre[0], width) * bellIntegral(centre[1], width) : this.data.truth;
    for (const panel of this.panels) {
      let sum = 0;
      panel.averages = (width ? panel.points.map(height) : panel.values).map((value, i) => (sum += value) / (i + 1));
      if (width) paintHill(panel.canvas, centre, width);
      else paint(panel.canvas, heat.side, (i, j) => shades.charCodeAt(j * heat.side + i));
    }
    // The first few averages may leave the plot, so that the later ones can be told apart.
    const later = this.panels.flatMap((panel) => panel.averages.slice(Math.max(2, this.n / 16)));
    const reach = 1.15 * Math.max(...later.map((average) => Math.abs(average - this.truth)));
    this.reach = reach > 1e-9 * Math.abs(this.truth) ? reach : Math.abs(this.truth) || 1;
  }

  draw() {
    const count = Math.floor(this.position);
    for (const panel of this.panels) {
      const d = dotsPath(panel.points.slice(0, count)), [cx, cy] = place(panel.points[count - 1]).split(" ");
      const average = panel.averages[count - 1];
      set(panel.rims, { d });
      set(panel.dots, { d });
      set(panel.newest, { cx, cy, visibility: count < this.n ? "visible" : "hidden" });
      panel.average.textContent = brief(average, 4);
      panel.error.textContent = brief(Math.abs(average - this.truth), 2);
    }
    this.drawAverages(count);
  }

  drawAverages(count) {
    const { plot, n, truth, reach } = this, { width, height } = plot.getBoundingClientRect();
    plot.replaceChildren();
    if (!width) return;
    const em = parseFloat(getComputedStyle(plot).fontSize), isNarrow = width < 500;
    const truthWords = `true ${isNarrow ? "" : "value "}${written(truth.toPrecision(4))}`;
    const [left, right, top, bottom] = [3.6 * em, width - 10 - 0.56 * em * truthWords.length, 1.7 * em, height - 1.6 * em];
    const across = (k) => left + ((right - left) * k) / n;
    const up = (value) => (top + bottom) / 2 - ((bottom - top) / 2) * ((value - truth) / reach);
    const write = (x, y, anchor, words, look = { class: "scale" }) =>
      add(plot, "text", { x, y, dy: "0.35em", "text-anchor": anchor, ...look }, words);
    for (const tick of roundTicks(truth - reach, truth + reach)) {
      add(plot, "path", { d: `M${left} ${up(tick)}H${right}`, style: "stroke: var(--hairline)" });
      write(left - 8, up(tick), "end", written(tick));
    }
    for (const k of isNarrow ? [0, 2] : [0, 1, 2, 3]) write(across((k * n) / 4), bottom + em, "middle", (k * n) / 4);
    write(right - 0.3 * em * `${n}`.length, bottom + em, "start", `${n.toLocaleString("en")} points`);
    write(0, 0.6 * em, "start", "The average so far");

    // An inner SVG clips the curves.
    const [x, y, w, h] = [left, top, right - left + 5, bottom - top];
    const field = add(plot, "svg", { x, y, width: w, height: h, viewBox: `${x} ${y} ${w} ${h}`, fill: "none" });
    const labels = this.panels.map((panel, k) => {
      const heights = panel.averages.slice(0, count).map((average) => clamp(up(average), -1e4, 1e4));
      const points = heights.map((each, i) => `${across(i + 1)},${each}`).join(" ");
      add(field, "polyline", { points, stroke: panel.color, "stroke-width": 1.75 + k, "stroke-linejoin": "round" });
      add(field, "circle", { cx: across(count), cy: heights.at(-1), r: 4, fill: panel.color });
      return { words: isNarrow ? panel.title.split(" ")[0] : panel.title, color: panel.color, y: heights.at(-1) };
    });
    add(field, "path", { d: `M${left} ${up(truth)}H${right}`, stroke: COLOURS.truth, "stroke-width": 2, "stroke-dasharray": "6 5" });
    labels.push({ words: truthWords, color: COLOURS.truth, y: up(truth) });
    for (const label of spreadApart(labels, 1.25 * em, top, bottom - 0.4 * em)) {
      write(right + 10, label.y, "start", label.words, { style: `fill: ${tint(label.color)}; font-weight: 600` });
    }
  }
});

function spreadApart(labels, gap, top, bottom) {
  labels.sort((a, b) => a.y - b.y);
  labels.forEach((label, k) => {
    label.y = clamp(label.y, k ? labels[k - 1].y + gap : top, bottom - gap * (labels.length - 1 - k));
  });
  return labels;
}
