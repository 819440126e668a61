// A box that the reader moves and resizes, with its count of points beside its fair share.
const LEAST_SIDE = 0.05;

customElements.define("qmc-box", class extends Sketch {
  build() {
    this.panels = this.addSquares();
    for (const panel of this.panels) {
      const size = dotSize(panel.points.length);
      panel.outline = add(panel.svg, "rect", { fill: `${COLOURS.method}1c`, stroke: COLOURS.method, "stroke-width": 0.6 });
      panel.outside = set(addDots(panel.svg, panel.color, 0.85 * size), { opacity: 0.55 });
      panel.inside = addDots(panel.svg, panel.color, 1.25 * size);
      panel.handle = add(panel.svg, "circle", { r: 2.4, fill: COLOURS.method, stroke: "#fff", "stroke-width": 0.6 });
      panel.handle.style.cursor = "nesw-resize";
      panel.svg.style.overflow = "visible";
      panel.caption.ariaLive = "polite";
      const label = `${panel.title}: the arrow keys move the box, and with Shift they resize it`;
      const nudge = (arrow, resizes) => this.change(this.settings, arrow.map((step) => 0.05 * step), resizes);
      this.makeMovable(panel.square, label, (now, before, grip) => this.drag(now, before, grip), nudge);
    }
    add(this.shadowRoot, "p", {}, "Drag the box, or its handle to resize it. The arrow keys move it, and resize it with Shift.");
  }

  get corners() {
    const { left, bottom, width, height } = this.settings;
    return [[left, bottom], [left + width, bottom + height].map((x) => +x.toFixed(9))];
  }

  drag(now, before, grip) {
    if (before) return this.change(grip.box, now.map((x, j) => x - grip.origin[j]), grip.resizes);
    const resizes = Math.hypot(...now.map((x, j) => x - this.corners[1][j])) < 0.1;
    Object.assign(grip, { box: { ...this.settings }, origin: now, resizes });
  }

  change(box, steps, resizes) {
    [["left", "width"], ["bottom", "height"]].forEach(([edge, side], j) => {
      const start = hundredths(box[edge]), length = Math.min(hundredths(box[side]), 1 - start);
      this.settings[edge] = hundredths(resizes ? start : clamp(start + steps[j], 0, 1 - length));
      this.settings[side] = hundredths(resizes ? clamp(length + steps[j], LEAST_SIDE, 1 - start) : length);
    });
  }

  draw() {
    const [low, high] = this.corners, { width, height } = this.settings;
    const holds = (point) => point.every((x, j) => low[j] <= x && x < high[j]);
    for (const panel of this.panels) {
      const inside = panel.points.filter(holds), share = width * height * panel.points.length;
      set(panel.outline, { x: 100 * low[0], y: 100 - 100 * high[1], width: 100 * width, height: 100 * height });
      set(panel.handle, { cx: 100 * high[0], cy: 100 - 100 * high[1] });
      set(panel.inside, { d: dotsPath(inside) });
      set(panel.outside, { d: dotsPath(panel.points.filter((point) => !holds(point))) });
      panel.caption.textContent =
        `${inside.length} in the box, fair share ${share.toFixed(1)}, off\u00a0by\u00a0${Math.abs(inside.length - share).toFixed(1)}`;
    }
  }
});
