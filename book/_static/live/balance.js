// When the reader moves one output, let the other units keep the balance.
"use strict";

live.balance = (() => {
  const { sum, imbalance } = live.model;
  const PASSES = 30; // a change of output changes the loss, which asks for a smaller change
  const BALANCED = 1e-9; // MW

  /** How far a unit can go up (+1) or down (−1) without leaving its allowed region. */
  function room(unit, p, direction) {
    const region = unit.regions.find(([low, high]) => low - BALANCED <= p && p <= high + BALANCED);
    if (!region) return 0;
    return Math.max(direction > 0 ? region[1] - p : p - region[0], 0);
  }

  /** Let the units of `group` make up what they can, each in proportion to its room. */
  function share(system, power, group) {
    for (let pass = 0; pass < PASSES; pass++) {
      const need = -imbalance(system, power);
      const rooms = group.map((k) => room(system.units[k], power[k], need));
      const total = sum(rooms);
      if (Math.abs(need) < BALANCED || total === 0) return;
      const part = Math.sign(need) * Math.min(Math.abs(need) / total, 1);
      group.forEach((k, i) => power[k] += part * rooms[i]);
    }
  }

  /**
   * Return `power` balanced as nearly as it can be. `moved` lists the units that the reader has
   * set, the latest last, and that one stays. The others give way first, and then the oldest.
   */
  function restore(system, power, moved) {
    const balanced = [...power];
    share(system, balanced, [...power.keys()].filter((k) => !moved.includes(k)));
    for (const k of moved.slice(0, -1)) share(system, balanced, [k]);
    return balanced;
  }

  return { restore };
})();
