// Two sets of points arrive on the integrand, and their running averages settle on the true value.
const bell = (x, centre, width) => Math.exp(-0.5 * ((x - centre) / width) ** 2);

function bellIntegral(centre, width) {
  let sum = 0;
  for (let k = 0; k < 2000; k++) sum += bell((k + 0.5) / 2000, centre, width);
  return sum / 2000;
}

function paint(canvas, side, shadeAt) {
  const image = new ImageData(side, side);
  for (let k = 0; k < side * side; k++) {
    const at = 6 * shadeAt(k % side, side - 1 - Math.floor(k / side));
    const color = parseInt(PALETTE.slice(at, at + 6), 16);
    image.data.set([color >> 16, (color >> 8) & 255, color & 255, 255], 4 * k);
  }
  set(canvas, { width: side, height: side }).getContext("2d").putImageData(image, 0, 0);
}

customElements.define("qmc-race", class extends Sketch {
  build() {
    const n = (this.n = this.data.panels[0].points.length);
    this.style.setProperty("--side", "max(170px, 56vh - 185px)");
    this.panels = this.addSquares();
    for (const panel of this.panels) {
      panel.canvas = panel.square.insertBefore(document.createElement("canvas"), panel.svg);
      panel.rims = addDots(panel.svg, "#fff", 1.35 * dotSize(n) + 0.2);
      panel.dots = addDots(panel.svg, panel.color, dotSize(n));
      panel.newest = add(panel.svg, "circle", { r: 3.5, fill: "none", stroke: "#ff7a45", "stroke-width": 1 });
      if (this.data.peak) {
        const move = (centre) => { this.data.peak.centre = centre.map((x) => clamp(x, 0, 1)); this.load(); };
        const nudge = (arrow) => move(this.data.peak.centre.map((x, j) => x + 0.05 * arrow[j]));
        this.makeMovable(panel.square, `${panel.title}: drag the peak, or move it with the arrow keys`, move, nudge);
      }
    }
    // The first points come slowly enough to be followed one by one.
    const timing = { seconds: 10, positionAt: (share) => n ** share, shareAt: (k) => Math.log(k) / Math.log(n) };
    this.addPlayer({ label: "Points so far", first: 1, last: n, ...timing });
    this.plot = add(this.shadowRoot, "svg", {
      role: "img", "aria-label": "Both running averages against the number of points, with the true value",
      style: "display: block; width: 100%; height: max(150px, 24vh)",
    });
    new ResizeObserver(() => this.draw()).observe(this.plot);
    this.load();
  }

  load() {
    const { peak, heat } = this.data, side = heat.side, shades = atob(heat.shades);
    const height = ([x, y]) => bell(x, peak.centre[0], peak.width) * bell(y, peak.centre[1], peak.width);
    const shadeAt = (i, j) =>
      peak ? Math.round(255 * height([(i + 0.5) / side, (j + 0.5) / side])) : shades.charCodeAt(j * side + i);
    this.truth = peak ? bellIntegral(peak.centre[0], peak.width) * bellIntegral(peak.centre[1], peak.width) : this.data.truth;
    for (const panel of this.panels) {
      let sum = 0;
      panel.averages = (peak ? panel.points.map(height) : panel.values).map((value, i) => (sum += value) / (i + 1));
      paint(panel.canvas, side, shadeAt);
    }
    // The first few averages may leave the plot, so that the later ones can be told apart.
    const later = this.panels.flatMap((panel) => panel.averages.slice(Math.min(12, this.n / 8)));
    this.reach = 1.15 * Math.max(...later.map((average) => Math.abs(average - this.truth))) || 1;
  }

  draw() {
    const count = Math.floor(this.position);
    for (const panel of this.panels) {
      const d = dotsPath(panel.points.slice(0, count)), [cx, cy] = place(panel.points[count - 1]).split(" ");
      const average = panel.averages[count - 1], error = Math.abs(average - this.truth);
      set(panel.rims, { d });
      set(panel.dots, { d });
      set(panel.newest, { cx, cy, visibility: count < this.n ? "visible" : "hidden" });
      panel.caption.textContent = `average ${average.toPrecision(4)}, error ${+error.toPrecision(2)}`;
    }
    this.drawAverages(count);
  }

  drawAverages(count) {
    const { plot, n, truth, reach } = this, { width, height } = plot.getBoundingClientRect();
    const [left, right, top, bottom] = [58, width - 20, 22, height - 34];
    const across = (k) => left + ((right - left) * k) / n;
    const up = (value) => clamp((top + bottom) / 2 - ((bottom - top) / 2) * ((value - truth) / reach), top, bottom);
    const write = (x, y, anchor, words) => add(plot, "text", { x, y, "text-anchor": anchor, "font-size": 12 }, words);
    plot.replaceChildren();
    add(plot, "path", { d: `M${left} ${top}V${bottom}H${right}`, stroke: "#888", fill: "none" });
    for (const share of [0, 0.25, 0.5, 0.75, 1]) write(across(share * n), bottom + 14, "middle", Math.round(share * n));
    const digits = clamp(2 + Math.ceil(Math.log10(Math.abs(truth) / reach || 1)), 2, 7);
    for (const side of [-0.9, 0, 0.9]) {
      write(left - 5, up(truth + side * reach) + 4, "end", (truth + side * reach).toPrecision(digits));
    }
    write((left + right) / 2, height - 4, "middle", "number of points");
    write(4, 13, "start", `The average so far. The dashed line is the true value, ${truth.toPrecision(4)}.`);
    this.panels.forEach((panel, k) => {
      const points = panel.averages.slice(0, count).map((average, i) => `${across(i + 1)},${up(average)}`);
      add(plot, "polyline", { points: points.join(" "), fill: "none", stroke: panel.color, "stroke-width": 1.5 + 1.5 * k });
      const y = top + 10 + 15 * k;
      add(plot, "path", { d: `M${right - 22} ${y - 4}h20`, stroke: panel.color, "stroke-width": 1.5 + 1.5 * k });
      write(right - 27, y, "end", panel.title);
    });
    add(plot, "path", { d: `M${left} ${up(truth)}H${right}`, stroke: "#009E73", "stroke-width": 2, "stroke-dasharray": "6 4" });
  }
});
