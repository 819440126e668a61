// A box that the reader moves and resizes, with its count of points beside its area.
customElements.define("qmc-box", class extends Sketch {
  build() {
    this.box = this.data.box;
    this.panels = this.addSquares();
    for (const panel of this.panels) {
      panel.outline = add(panel.svg, "rect", { fill: "#E69F0030", stroke: "#D55E00", "stroke-width": 0.7 });
      panel.outside = addDots(panel.svg, panel.color, 0.7 * dotSize(panel.points.length));
      panel.inside = addDots(panel.svg, panel.color, 1.2 * dotSize(panel.points.length));
      panel.handle = add(panel.svg, "rect", { width: 5, height: 5, fill: "#D55E00" });
      panel.caption.ariaLive = "polite";
      const label = `${panel.title}: the arrow keys move the box, and with Shift they resize it`;
      this.makeMovable(panel.square, label, (now, before) => this.drag(now, before), (arrow, resizes) =>
        this.change(arrow.map((step) => step / 32), resizes));
    }
    add(this.shadowRoot, "p", {}, "Drag the box to move it, or its square handle to resize it. " +
      "By keyboard, use the arrow keys, and hold Shift to resize.");
  }

  drag(now, before) {
    if (before) this.change(now.map((x, j) => x - before[j]), this.resizes);
    else this.resizes = Math.hypot(...now.map((x, j) => x - this.box[1][j])) < 0.1;
  }

  change(steps, resizes) {
    const [low, high] = this.box;
    steps.forEach((wanted, j) => {
      const step = clamp(wanted, resizes ? low[j] - high[j] + 1 / 32 : -low[j], 1 - high[j]);
      high[j] += step;
      if (!resizes) low[j] += step;
    });
  }

  draw() {
    const [low, high] = this.box, [width, height] = high.map((x, j) => x - low[j]);
    const holds = (point) => point.every((x, j) => low[j] <= x && x < high[j]);
    for (const panel of this.panels) {
      const inside = panel.points.filter(holds), n = panel.points.length, area = width * height;
      set(panel.outline, { x: 100 * low[0], y: 100 - 100 * high[1], width: 100 * width, height: 100 * height });
      set(panel.handle, { x: 100 * high[0] - 2.5, y: 97.5 - 100 * high[1] });
      set(panel.inside, { d: dotsPath(inside) });
      set(panel.outside, { d: dotsPath(panel.points.filter((point) => !holds(point))) });
      panel.caption.textContent =
        `The box holds ${inside.length} points.\nArea ${area.toFixed(3)} × ${n} = ${(area * n).toFixed(1)}`;
    }
  }
});
