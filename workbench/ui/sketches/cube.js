// Points in a cube that the reader turns by hand.
const DEGREES_A_SQUARE = 120;

customElements.define("qmc-cube", class extends Sketch {
  build() {
    this.panels = this.addSquares();
    const turn = ({ angle, tilt }, across, up) => {
      this.settings.angle = clamp(Math.round(angle + across), 0, 180);
      this.settings.tilt = clamp(Math.round(tilt - up), 0, 90);
    };
    const drag = (now, before, grip) => before
      ? turn(grip.view, ...now.map((x, j) => DEGREES_A_SQUARE * (x - grip.origin[j])))
      : Object.assign(grip, { view: { ...this.settings }, origin: now });
    for (const panel of this.panels) {
      panel.edges = add(panel.svg, "path", { stroke: COLOURS.random, "stroke-width": 0.3 });
      panel.dots = addDots(panel.svg, panel.color, 1.2 * dotSize(panel.points.length));
      panel.names = this.data.names.map((name) => add(panel.svg, "text", { "font-size": 4.5, "text-anchor": "middle" }, name));
      const label = `${panel.title}: drag the cube, or turn it with the arrow keys`;
      this.makeMovable(panel.square, label, drag, (arrow) => turn(this.settings, 2 * arrow[0], 2 * arrow[1]));
    }
    this.account = add(this.shadowRoot, "p");
  }

  draw() {
    const [angle, tilt] = [this.settings.angle, this.settings.tilt].map((degrees) => (degrees * Math.PI) / 180);
    const [cosine, sine, level, slope] = [Math.cos(angle), Math.sin(angle), Math.cos(tilt), Math.sin(tilt)];
    const seen = (point) => {
      const [x, y, z] = point.map((value) => 0.57 * (value - 0.5));
      return [0.5 + x * cosine + y * sine, 0.5 + z * level + (y * cosine - x * sine) * slope];
    };
    const corner = (bits) => place(seen([bits & 1, (bits >> 1) & 1, bits >> 2]));
    const edges = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((bits) =>
      [1, 2, 4].filter((bit) => !(bits & bit)).map((bit) => `M${corner(bits)}L${corner(bits | bit)}`));
    // The names stand by the nearest lower edges and the leftmost upright one, clear of the points.
    const beyond = (isFar) => (isFar ? 1.1 : -0.1);
    const namedAt = [[0.5, beyond(cosine < 0), -0.1], [beyond(sine > 0), 0.5, -0.1], [beyond(cosine < 0), -0.1, 0.5]];
    for (const panel of this.panels) {
      set(panel.edges, { d: edges.join("") });
      set(panel.dots, { d: dotsPath(panel.points.map(seen)) });
      panel.names.forEach((name, axis) => {
        const [x, y] = place(seen(namedAt[axis])).split(" ");
        set(name, { x, y });
      });
    }
    this.account.textContent = `Turned by ${this.settings.angle}° and tilted by ${this.settings.tilt}°. ` +
      "Drag a cube to turn both, or use the arrow keys.";
  }
});
