// One row for each unit: its limits, ramps, zones and segments as a bar, and its output on it.
"use strict";

live.units = (() => {
  const { html, fixed, brief, say } = live.page;
  const OVERHANG = 9; // pixels: the furthest from its bar that an output beyond the limits is drawn

  function clamp(value, low, high) {
    return Math.min(Math.max(value, low), high);
  }

  function hasRamps({ pmin, pmax, ramp }) {
    return (ramp[0] ?? pmin) > pmin || (ramp[1] ?? pmax) < pmax;
  }

  /** Each bar has its own scale, so that a small unit can be seen and dragged. */
  function row(unit) {
    const share = (output) => (output - unit.pmin) / (unit.pmax - unit.pmin || 1);

    function stretch(kind, low, high) {
      const [from, to] = [low, high].map((edge) => 100 * clamp(share(edge), 0, 1));
      return html("i", { class: kind, style: `left: ${from}%; width: ${to - from}%` });
    }

    function place(mark, output) {
      mark.hidden = output === undefined;
      mark.style.left = `clamp(-${OVERHANG}px, ${100 * share(output ?? 0)}%, 100% + ${OVERHANG}px)`;
    }

    const track = html("div", { class: "live-track" }, stretch("limits", unit.pmin, unit.pmax));
    if (hasRamps(unit)) {
      track.append(stretch("ramp", unit.ramp[0] ?? unit.pmin, unit.ramp[1] ?? unit.pmax));
    }
    const ring = html("i", { class: "ring" });
    const dot = html("i", { class: "output" });
    track.append(
      ...unit.zones.map(([low, high]) => stretch("zone", low, high)),
      ...unit.curves.slice(1).map(({ pmin }) => stretch("joint", pmin, pmin)),
      html("small", { class: "low", "aria-hidden": true }, brief(unit.pmin)),
      html("small", { class: "high", "aria-hidden": true }, brief(unit.pmax)),
      ring,
      dot,
    );
    const value = html("span");
    const remark = html("small");
    const fault = html("div", { class: "live-fault" });
    const element = html(
      "div",
      { class: "live-unit", role: "listitem" },
      html("span", {}, html("span", { class: "visually-hidden" }, "Unit "), unit.name),
      track,
      html("div", { class: "live-value" }, value, remark),
      fault,
    );

    /** Draw an `output`, or none, with a ring at `beside` and the `faults` in words. */
    function show({ output, beside, note = "", faults = [] }) {
      place(dot, output);
      place(ring, beside);
      dot.className = faults.length ? "broken" : "output";
      say(value, output === undefined ? "–" : `${fixed(output)} MW`);
      say(remark, note);
      say(fault, faults.join(" "));
    }

    return { element, track, show };
  }

  /** The legend's entries for what these units have. */
  function key(units) {
    const entries = [["output", "Output"], ["limits", "Limits"]];
    if (units.some(hasRamps)) entries.push(["ramp", "Within ramp limits"]);
    if (units.some((unit) => unit.zones.length)) entries.push(["zone", "Prohibited zone"]);
    if (units.some((unit) => unit.curves.length > 1)) entries.push(["joint", "Change of segment"]);
    return entries;
  }

  return { row, key };
})();
