// Read a claimed cost, with either decimal mark and any thousands separator.
"use strict";

live.cost = (() => {
  const { plain, quoted, Unclear } = live.tokens;
  const { fixed } = live.page;
  const FAR = 10; // times the optimum, or less than it
  const UNITS = /\$|\/ ?h(r|our)?\b|[()|&\\"]/gi; // ($/h), and the borders of a table's cell
  const FIGURE = /^[-\d., '’]+(e[-+]?\d+)?$/i;
  const GROUPED = /^-?[1-9]\d{0,2}([., '’]\d{2,3})*[., '’]\d{3}$/; // 1,658,002 and 16,58,002

  /** A cost's `value` and the size of its last `digit`, if it fits this decimal mark. */
  function withMark(text, mark) {
    const [digits, exponent = 0] = text.split(/e/i);
    const [whole, decimals = "", extra] = digits.split(mark);
    const grouped = GROUPED.test(whole);
    if (extra !== undefined || !/^\d*$/.test(decimals)) return null;
    if (!grouped && !/^-?\d+$/.test(whole)) return null;
    const value = Number(`${whole.replace(/[^\d-]/g, "")}.${decimals}e${exponent}`);
    return Number.isFinite(value) ? { value, digit: 10 ** (exponent - decimals.length) } : null;
  }

  /** Read a cost. Where 32,545 may be two things, take the one that is near the `optimum`. */
  function read(text, optimum) {
    const bare = plain(text).replace(UNITS, "").trim();
    const marks = FIGURE.test(bare) ? [".", ","] : [];
    const readings = marks.map((mark) => withMark(bare, mark)).filter(Boolean);
    if (!readings.length) throw new Unclear(`The cost ${quoted(text.trim())} is not one number.`);
    const likely = readings.find(({ value }) => value > optimum / FAR && value < optimum * FAR);
    if (likely) return likely;
    throw new Unclear(
      `The cost ${quoted(bare)} is far from this system's optimum, ${fixed(optimum)} $/h. ` +
        "Is it complete, in $/h, and for this system?",
    );
  }

  return { read };
})();
