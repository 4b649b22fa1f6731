// Cut a line of pasted text into labels, numbers and words, under one meaning of the comma.
"use strict";

live.tokens = (() => {
  // What a comma between digits may be, and the numbers that can then be written.
  const COMMAS = {
    separator: /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/i, // 455.0
    decimal: /^[-+]?(\d\.\d{3},\d+|\d+(,\d+)?)(e[-+]?\d+)?/i, // 455,0 and 1.021,5
    thousands: /^[-+]?([1-9],\d{3}|\d+)(\.\d+)?/, // 1,021.5
  };
  // P1, P_{G1}, Unit 1, Gen. #1, P(1), and the P of P₁
  const LABEL =
    /^(?:p_?\{?g?|g|u|x|unit|gen(?:erator|\.)?|no\.?)[ _#({-]{0,2}(\d+)(?![\da-z]|\.\d)/i;
  // What may stand between two cells, in plain text, CSV, Markdown, LaTeX or a program
  const BETWEEN = String.raw`\s,;:=|&()[\]{}"“”$\\`;
  const GAP = new RegExp(`^[${BETWEEN}]*`);
  const ENDED = new RegExp(`^([${BETWEEN}]|$)`);
  const WORD = new RegExp(String.raw`^([^${BETWEEN}]|(?<=\d),(?=\d))+`); // "4,5x" stays whole
  // GA [17], Case 2: names whose digits are no output
  const NUMBERED = /[a-z] ?\[[\d, -]+\]|\b(case|table|run|trial|method|example|system) \d+\b/gi;
  // MW, /MW, \textbf
  const NOISE = /\/? ?(?<![a-z])MW\b|\\(hline|textbf|mathbf|mathrm|text)\b/gi;
  const SPACED = /(?<![\w.,])([1-9]) (0\d\d)(?!\d)/g; // 1 021.5, which is not unit 1 at 021.5 MW

  /** Text that cannot be read. Its message is for the reader. */
  class Unclear extends Error {}

  function quoted(text) {
    return `“${text.length > 40 ? `${text.slice(0, 39)}…` : text}”`;
  }

  function refuse(line, reason) {
    throw new Unclear(`Line ${line.number}, ${quoted(line.text)}: ${reason}`);
  }

  const isNumber = (token) => token.kind === "number";
  const isLabel = (token) => token.kind === "label";

  /** Replace the typographer's letters, dashes and spaces. A footnote's ¹ must not become a 1. */
  function plain(text) {
    return text
      .replace(/[\u{1d400}-\u{1d7ff}\uff01-\uff5e]/gu, (fancy) => fancy.normalize("NFKC"))
      .replace(/[\u200b-\u200f\u2060\ufeff]/g, "")
      .replace(/[\u2010-\u2015\u2212]/g, "-")
      .replace(/[\u00a0\u2000-\u200a\u202f\u3000]/g, " ")
      .replace(/(?<=[a-z][₀-₉]*)[₀-₉]/gi, (digit) => "₀₁₂₃₄₅₆₇₈₉".indexOf(digit));
  }

  function valueOf(text, comma) {
    if (comma === "decimal") return Number(text.replace(".", "").replace(",", "."));
    return Number(text.replace(",", ""));
  }

  /** The token that `rest` starts with. It is `headless` if it follows a stray comma, as in ,5. */
  function next(rest, comma, headless) {
    const label = LABEL.exec(rest);
    if (label) return { kind: "label", text: label[0], value: Number(label[1]) };
    const text = COMMAS[comma].exec(rest)?.[0];
    const after = rest.slice(text?.length);
    const runsOn = comma !== "separator" && /^,\d/.test(after); // 1,2,3
    if (text && ENDED.test(after) && !runsOn && !headless) {
      return { kind: "number", text, value: valueOf(text, comma) };
    }
    return { kind: "word", text: WORD.exec(rest)[0] };
  }

  /** Return a line's tokens. Each has a `kind`, its `text`, the `gap` before it, and any `value`. */
  function cut(line, comma) {
    let rest = line.replace(NUMBERED, "name").replace(NOISE, "").replace(SPACED, "$1$2");
    const tokens = [];
    for (;;) {
      const gap = GAP.exec(rest)[0];
      rest = rest.slice(gap.length);
      if (!rest) return tokens;
      const headless = /\s,$/.test(tokens.length ? gap : ` ${gap}`);
      const token = next(rest, comma, headless);
      tokens.push({ ...token, gap });
      rest = rest.slice(token.text.length);
    }
  }

  return { plain, cut, isLabel, isNumber, quoted, refuse, Unclear };
})();
