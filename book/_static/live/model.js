// The paper's equations 1 to 7. The tests hold this to `pedlib.evaluate`, which is the judge.
"use strict";

live.model = (() => {
  function sum(values) {
    return values.reduce((total, value) => total + value, 0);
  }

  function curveCost(curve, p) {
    const smooth = curve.const + p * (curve.linear + p * (curve.quad + p * curve.cubic));
    return smooth + Math.abs(curve.valve_amp * Math.sin(curve.valve_freq * (curve.pmin - p)));
  }

  /** Equation 1. The outer segments reach on past the limits; where two meet, the cheaper applies. */
  function unitCost({ curves }, p) {
    const applies = (curve, k) =>
      (k === 0 || curve.pmin <= p) && (k === curves.length - 1 || p <= curve.pmax);
    return Math.min(...curves.filter(applies).map((curve) => curveCost(curve, p)));
  }

  /** Equations 5 and 6. */
  function unitReserve(unit, p) {
    if (unit.zones.length) return 0;
    return Math.min(Math.max(unit.pmax - p, 0), unit.reserve_max ?? Infinity);
  }

  /** Kron's formula. */
  function transmissionLoss({ loss }, power) {
    if (!loss) return 0;
    const pull = (i) => sum(loss.b[i].map((b, j) => b * power[j])) + loss.b0[i];
    return sum(power.map((p, i) => p * pull(i))) + loss.b00;
  }

  /** Equation 2: output less demand and loss. */
  function imbalance(system, power) {
    return sum(power) - system.demand - transmissionLoss(system, power);
  }

  /** Equations 3 and 7, and the ramps: by how much each is missed. Zero or less means it holds. */
  function misses(unit, p) {
    const outside = (kind, low, high) => [
      { kind, amount: low - p, side: "below", edges: [low] },
      { kind, amount: p - high, side: "above", edges: [high] },
    ];
    const inside = (edges) => ({
      kind: "zone",
      amount: Math.min(p - edges[0], edges[1] - p),
      edges,
    });
    return [
      ...outside("limit", unit.pmin, unit.pmax),
      ...outside("ramp", unit.ramp[0] ?? -Infinity, unit.ramp[1] ?? Infinity),
      ...unit.zones.map(inside),
    ];
  }

  /** The cost, loss, reserve and violations of `power`. A violation's `unit` counts from 0. */
  function evaluate(system, power) {
    const surplus = imbalance(system, power);
    const reserve = sum(system.units.map((unit, k) => unitReserve(unit, power[k])));
    const violations = [
      { kind: "balance", amount: Math.abs(surplus) },
      ...system.units.flatMap((unit, k) => misses(unit, power[k]).map((m) => ({ ...m, unit: k }))),
      { kind: "reserve", amount: system.reserve - reserve }, // equation 4
    ].filter(({ amount }) => amount > system.tolerance);
    const cost = sum(system.units.map((unit, k) => unitCost(unit, power[k])));
    return { cost, loss: transmissionLoss(system, power), surplus, reserve, violations };
  }

  return { sum, unitCost, imbalance, evaluate };
})();
