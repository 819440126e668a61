// Owen's scrambling, one digit a round: first the digits across, then the digits up.
customElements.define("qmc-scramble", class extends Sketch {
  build() {
    this.style.setProperty("--side", "max(200px, 100vh - 370px)");
    this.panels = this.addSquares();
    this.account = add(this.shadowRoot, "p", { "aria-live": "polite" });
    const last = 2 * this.data.digits;
    const timing = { seconds: 2 * last, positionAt: (share) => share * last, shareAt: (position) => position / last };
    this.addPlayer({ label: "Round", first: 0, last, setting: "digits", ...timing });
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
    const cells = before.map((_, k) => `M${(100 * k) / before.length} 0v100M0 ${(100 * k) / before.length}h100`).join("");
    [before, stage ? moving : []].forEach((points, side) => {
      const { svg, color, heading } = this.panels[side], half = 0.5 / intervals;
      svg.replaceChildren();
      heading.textContent = stage ? `${side ? "After" : "Before"} round ${stage}` : side ? "Scrambled" : "As built";
      add(svg, "path", { d: cells, style: "stroke: var(--hairline)", "stroke-width": 0.2 });
      for (let k = 0; k < 2 * intervals && stage; k++) {
        const swapped = swaps.has(k >> 1), travel = side ? moved * (k % 2 ? -1 : 1) : 0;
        if (swapped) add(svg, "rect", { ...strip((k + travel) * half, half), fill: COLOURS.method, opacity: k % 2 ? 0.12 : 0.36 });
        if (k % 2) add(svg, "rect", { ...strip((k - 1) * half, 2 * half), fill: "none", stroke: COLOURS.random, "stroke-width": 0.5 });
      }
      points.forEach((point, i) => {
        const [x, y] = place(point).split(" ");
        // Darker than the palette's mark, for the white numerals to read on it.
        add(svg, "circle", { cx: x, cy: y, r: 3, style: `fill: color-mix(in srgb, ${color} 80%, #000)` });
        add(svg, "text", { x, y, dy: 1.25, "font-size": 3.6, "text-anchor": "middle", style: "fill: #fff" }, i);
      });
      if (!points.length) add(svg, "text", { x: 50, y: 48.5, "font-size": 5, "text-anchor": "middle" }, "No coin is tossed yet");
    });
    const [kind, halves] = axis ? ["row", "upper and lower halves"] : ["column", "left and right halves"];
    const tosses = intervals == 1
      ? `One coin decides whether the ${halves} swap. They ${swaps.size ? "do" : "stay"}.`
      : `Each of ${intervals} wide ${kind}s tosses a coin. In ${swaps.size || "none"} of them, the two halves swap.`;
    const words = stage ? tosses : "Each of the 16 thin columns holds one point, and so does each row.";
    if (this.account.textContent != words) this.account.textContent = words;
  }
});
