// A pair of axes, drawn at the size that it has on the screen so that its text stays legible.
"use strict";

live.chart = (() => {
  const { svg, brief } = live.page;
  const MARGIN = { left: 52, right: 12, top: 8, bottom: 40 };
  const TICK_SPACING = { x: 60, y: 34 }; // pixels, at least

  function ticks([low, high], most) {
    const least = (high - low) / Math.max(most, 2);
    const decade = 10 ** Math.floor(Math.log10(least));
    const step = [1, 2, 5, 10].map((k) => k * decade).find((k) => k >= least);
    const found = [];
    for (let k = Math.ceil(low / step); k * step <= high; k++) found.push(k * step);
    return found;
  }

  function scale([low, high], from, to) {
    return (value) => from + (to - from) * (value - low) / (high - low);
  }

  /** Empty `picture` and draw axes in it. Return the makers of shapes in the axes' units. */
  function axes(picture, { width, height, xRange, yRange, xLabel, yLabel }) {
    const [left, right] = [MARGIN.left, width - MARGIN.right];
    const [top, bottom] = [MARGIN.top, height - MARGIN.bottom];
    const x = scale(xRange, left, right);
    const y = scale(yRange, bottom, top);
    const text = (words, place) => svg("text", { "text-anchor": "middle", ...place }, words);

    picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
    picture.replaceChildren(
      svg("path", { class: "axis", d: `M${left},${top}V${bottom}H${right}` }),
      text(xLabel, { x: (left + right) / 2, y: height - 5 }),
      text(yLabel, { transform: `translate(12,${(top + bottom) / 2}) rotate(-90)` }),
    );
    for (const tick of ticks(xRange, (right - left) / TICK_SPACING.x)) {
      picture.append(
        svg("path", { class: "axis", d: `M${x(tick)},${bottom}v4` }),
        text(brief(tick), { x: x(tick), y: bottom + 17 }),
      );
    }
    for (const tick of ticks(yRange, (bottom - top) / TICK_SPACING.y)) {
      picture.append(
        svg("path", { class: "axis", d: `M${left},${y(tick)}h-4` }),
        text(brief(tick), { x: left - 7, y: y(tick) + 4, "text-anchor": "end" }),
      );
    }

    const path = (points) => `M${points.map(([a, b]) => `${x(a)},${y(b)}`).join("L")}`;
    return {
      // A closing step of no length lets a line of one point show.
      lines: (kind, lines) =>
        svg("path", { class: kind, d: lines.map((l) => `${path(l)}h0`).join("") }),
      dot: (kind, [a, b], r) => svg("circle", { class: kind, cx: x(a), cy: y(b), r }),
      box(kind, [a, b], [c, d]) {
        return svg("rect", {
          class: kind,
          x: x(a),
          y: y(d),
          width: x(b) - x(a),
          height: y(c) - y(d),
        });
      },
    };
  }

  /** The hatching that a box of the class `zone` is filled with. */
  function hatching() {
    const tile = { width: 6, height: 6 };
    return svg(
      "pattern",
      { id: "live-hatch", ...tile, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" },
      svg("rect", { class: "hatch-ground", ...tile }),
      svg("rect", { class: "hatch-line", ...tile, width: 1 }),
    );
  }

  /** Call `draw` whenever the width of `element` changes. */
  function onResize(element, draw) {
    let width = element.clientWidth;
    new ResizeObserver(() => {
      if (element.clientWidth === width || !element.clientWidth) return;
      width = element.clientWidth;
      requestAnimationFrame(draw);
    }).observe(element);
  }

  return { axes, hatching, onResize };
})();
