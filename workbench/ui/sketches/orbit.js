// A free node that the reader drags, and the nodes that a rule makes of it.
// `tracks[axis]` lists places of the free node, each with that coordinate of every node, so no rule is coded here.
customElements.define("qmc-orbit", class extends Sketch {
  build() {
    const [{ svg, square, caption, color }] = this.addSquares();
    this.caption = set(caption, { "aria-live": "polite" });
    const { side } = this.data.heat, shades = atob(this.data.heat.shades);
    // Only the light half of the ramp, on which the nodes stand out.
    paint(square.insertBefore(document.createElement("canvas"), svg), side, (i, j) => shades.charCodeAt(j * side + i) >> 1);
    add(svg, "path", { d: "M50 0V100M0 50H100", stroke: COLOURS.random, "stroke-width": 0.2 });
    set(addDots(svg, color, 1.3), { d: dotsPath(this.data.earlier.map(this.inSquare)), opacity: 0.7 });
    this.spokes = add(svg, "path", { stroke: COLOURS.method, "stroke-width": 0.35, "stroke-dasharray": "1 1" });
    this.dots = [addDots(svg, "#fff", 4.2), addDots(svg, COLOURS.method, 3.4)];
    this.ring = add(svg, "circle", { r: 4.2, fill: "none", stroke: COLOURS.method, "stroke-width": 0.9 });
    svg.style.overflow = "visible";
    const drag = (now) => now.forEach((x, axis) => this.move(axis, 2 * x - 1));
    const nudge = (arrow) => {
      const axis = arrow[0] ? 0 : 1;
      this.move(axis, this.settings[`x${axis + 1}`] + arrow[axis] * this.data.step);
    };
    this.makeMovable(square, "The free node: the arrow keys move it", drag, nudge);
  }

  inSquare(point) {
    return point.map((x) => (x + 1) / 2);
  }

  move(axis, wanted) {
    const { step } = this.data;
    this.settings[`x${axis + 1}`] = hundredths(step * Math.round(clamp(wanted, -1, 1) / step));
  }

  coordinates(axis) {
    const gap = (track) => Math.abs(track[0] - this.settings[`x${axis + 1}`]);
    return this.data.tracks[axis].reduce((best, track) => (gap(track) < gap(best) ? track : best));
  }

  draw() {
    const [across, up] = [0, 1].map((axis) => this.coordinates(axis));
    const nodes = across.map((x, j) => this.inSquare([x, up[j]]));
    for (const dots of this.dots) set(dots, { d: dotsPath(nodes) });
    set(this.spokes, { d: nodes.map((node) => `M${place(nodes[0])}L${place(node)}`).join("") });
    set(this.ring, { transform: `translate(${place(nodes[0])})` });
    const text = (x) => String(Math.round(1000 * x) / 1000).replace("-", "−");
    const mean = (power) => text(across.reduce((sum, x) => sum + x ** power, 0) / across.length);
    this.caption.textContent = `The free node is at (${text(this.settings.x1)}, ${text(this.settings.x2)}).` +
      (this.data.weighsAlike ? `\nx₁ averages ${mean(1)}, and x₁² averages ${mean(2)}.` : "");
  }
});
