// Owen's scrambling, one digit at a time: first the digits across, then the digits up.
customElements.define("qmc-scramble", class extends Sketch {
  build() {
    this.panels = this.addSquares();
    const last = 2 * this.data.digits;
    const timing = { seconds: 2 * last, positionAt: (share) => share * last, shareAt: (position) => position / last };
    this.addPlayer({ label: "Digits scrambled", first: 0, last, ...timing });
    this.account = add(this.shadowRoot, "p", { "aria-live": "polite" });
  }

  // Point i after `stage` digits have been scrambled.
  placeOf(i, stage) {
    const { digits, scrambled, panels } = this.data;
    return panels[0].points[i].map((x, j) => {
      const cells = 2 ** clamp(stage - j * digits, 0, digits);
      return (Math.floor(scrambled[i][j] * cells) + ((x * cells) % 1)) / cells;
    });
  }

  draw() {
    const { digits } = this.data, stage = Math.ceil(this.position), part = this.position - stage + 1;
    const axis = stage > digits ? 1 : 0, intervals = 2 ** Math.max(stage - 1 - axis * digits, 0);
    const before = this.panels[0].points.map((_, i) => this.placeOf(i, Math.max(stage - 1, 0)));
    const after = before.map((_, i) => this.placeOf(i, stage));
    // Each move rests before it begins, so that the eye can find the intervals that are about to swap.
    const moved = clamp(2.5 * part - 1, 0, 1);
    const moving = before.map((point, i) => point.map((x, j) => x + moved * (after[i][j] - x)));
    const swaps = new Set(before.filter((point, i) => point[axis] != after[i][axis])
      .map((point) => Math.floor(point[axis] * intervals)));
    const strip = (low, size) => axis
      ? { x: 0, width: 100, y: 100 * (1 - low - size), height: 100 * size }
      : { y: 0, height: 100, x: 100 * low, width: 100 * size };
    [before, moving].forEach((points, side) => {
      const { svg } = this.panels[side], half = 0.5 / intervals;
      svg.replaceChildren();
      for (let k = 0; k < 2 * intervals && stage; k++) {
        const swapped = swaps.has(k >> 1), travel = side && swapped ? moved * (k % 2 ? -1 : 1) : 0;
        const fill = swapped ? (k % 2 ? "#56B4E955" : "#E69F0055") : "none";
        add(svg, "rect", { ...strip((k + travel) * half, half), fill, stroke: "#888", "stroke-width": 0.15 });
        if (k % 2) add(svg, "rect", { ...strip((k - 1) * half, 2 * half), fill: "none", stroke: "#888", "stroke-width": 0.6 });
      }
      points.forEach((point, i) => {
        const [x, y] = place(point).split(" ");
        add(svg, "circle", { cx: x, cy: y, r: 3, fill: "#0f629b", stroke: "#fff", "stroke-width": 0.3 });
        add(svg, "text", { x, y, dy: 1.3, "font-size": 3.8, "text-anchor": "middle", style: "fill: #fff" }, i);
      });
    });
    const kind = axis ? "row" : "column", digit = `Digit ${stage - axis * digits} ${axis ? "up" : "across"}`;
    const tosses = intervals == 1
      ? `one coin decides whether the two halves of the square swap. They ${swaps.size ? "do" : "stay"}.`
      : `each of ${intervals} ${kind}s tosses a coin, and ${swaps.size} of them swap their halves (orange and blue).`;
    const words = stage ? `${digit}: ${tosses}` : "These are the points before any scrambling. Press Step.";
    if (this.account.textContent != words) this.account.textContent = words;
  }
});
