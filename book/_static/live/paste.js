// Read pasted outputs and a claimed cost. What could mean two things is refused, with the reason.
"use strict";

live.paste = (() => {
  const { plain, cut } = live.tokens;
  const { sum } = live.model;
  const { brief } = live.page;
  const MOST_CHARACTERS = 50_000;
  const LARGEST = 1e9; // MW
  // From one of these words on, a line holds no output.
  const SUMMARY = /\b(total|sum|cost|loss(es)?|reserve|demand|time|p_?(l|d|loss))\b|[Σ∑]/i;
  // "Total cost ($/h) 32,544.97", but not a mean or a worst cost
  const COST_LINE = /^(?:(?:total|fuel|generation|best) )*cost\b[^\d-]*(.+)$/i;
  const SIZE_HEADING = /^\d+[- ](unit|generator|bus)/i; // 15-unit system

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
  const countsUp = (tokens) => tokens.every((token, k) => token.value === k + 1);

  /** A line's labels and numbers; none if it is a heading or a summary. */
  function dataOf(line, comma, started) {
    const tokens = cut(line.text.split(SUMMARY)[0], comma);
    const first = tokens.findIndex((token) => token.kind !== "word");
    const data = first < 0 ? [] : tokens.slice(first);
    const stray = data.find((token) => token.kind === "word");
    const named = first > 0 && !isLabel(data[0]);

    if (!started && SIZE_HEADING.test(line.text)) return [];
    if (named && !started && (stray || data.length < 3)) return [];
    const garbled = stray ??
      tokens.find((t) => t.kind === "word" && /^[-+.,]?\d|^-+$/.test(t.text));
    if (garbled && !/^[-\s|:]{3,}$/.test(line.text)) {
      const mixed = /\d[.,]\d/.test(garbled.text) ? " Use one decimal mark throughout." : "";
      refuse(line, `${quoted(garbled.text)} is not a number.${mixed}`);
    }
    if (named && data.length < 3) refuse(line, "this names no unit. Delete it, or its words.");
    const gaps = data.slice(1).filter((t, k) => isNumber(t) && isNumber(data[k])).map((t) => t.gap);
    if (gaps.includes(",") && gaps.some((gap) => gap !== ",") && !line.text.includes(".")) {
      refuse(line, "its commas may be decimal marks, or may part the outputs.");
    }
    return data;
  }

  /** Outputs from alternate labels and numbers, in any order. */
  function byLabel(tokens, count) {
    const outputs = new Map();
    for (let k = 0; k < tokens.length; k += 2) {
      const [label, output, after] = tokens.slice(k, k + 3);
      const unit = `unit ${label.value}`;
      if (!isLabel(label)) refuse(label.line, `${quoted(label.text)} has no unit's label.`);
      if (!output || !isNumber(output)) refuse(label.line, `${unit} has no output.`);
      if (after && isNumber(after) && after.line === output.line) {
        refuse(output.line, `${unit} has more than one number. Paste one dispatch at a time.`);
      }
      if (label.value < 1 || label.value > count) {
        refuse(label.line, `this system has units 1 to ${count}, and no ${unit}.`);
      }
      if (outputs.has(label.value)) refuse(label.line, `${unit} comes twice.`);
      outputs.set(label.value, output.value);
    }
    return Array.from({ length: count }, (_, k) => {
      if (outputs.has(k + 1)) return outputs.get(k + 1);
      throw new Unclear(`Unit ${k + 1} has no output. This system has ${count} units.`);
    });
  }

  /** Outputs from bare numbers in the units' order, and perhaps their total after them. */
  function inOrder(tokens, units, notes) {
    const values = tokens.map((token) => token.value);
    const [rest, last, { line }] = [values.slice(0, -1), values.at(-1), tokens.at(-1)];
    const total = last > units.at(-1).pmax && Math.abs(sum(rest) - last) < 0.002 * last;
    const outputs = total ? rest : values;
    if (outputs.length !== units.length) {
      const found = `${outputs.length} number${outputs.length === 1 ? "" : "s"}`;
      throw new Unclear(
        `Up to line ${line.number} there ${outputs.length === 1 ? "is" : "are"} ${found}` +
          `${total ? " and their total" : ""}, but this system has ${units.length} units. ` +
          "Paste one output for each, or choose another system.",
      );
    }
    if (total) notes.push(`The last number, ${brief(last)}, was taken for the total.`);
    return outputs;
  }

  /** Whether every other number is a unit's, as in "1 455.0 2 450.0". */
  function isIndexed(rows) {
    if (rows.flat().length % 2) return false;
    const indices = rows.flat().filter((_, k) => k % 2 === 0);
    if (indices.length < 2 || !indices.every((token) => /^\d+\.?$/.test(token.text))) return false;
    const sorted = indices.map((token) => token.value).sort((a, b) => a - b);
    if (sorted.every((value, k) => value === k + 1)) return true;
    // With a line missing or repeated, they still rise slowly; `byLabel` then names the fault.
    const paired = rows.length > 2 && rows.every((row) => row.length % 2 === 0);
    return paired && sorted.at(-1) <= indices.length + 2;
  }

  /** Find the layout of the rows of tokens, and return the outputs. */
  function arrange(rows, units, notes) {
    const [head, body] = rows;
    if (rows.length === 2 && head.length > 1 && (head.every(isLabel) || countsUp(head))) {
      if (body.length !== head.length) {
        refuse(body[0].line, `it has ${body.length} numbers, under ${head.length} units' labels.`);
      }
      const pairs = head.flatMap((label, k) => [{ ...label, kind: "label" }, body[k]]);
      return byLabel(pairs, units.length);
    }
    const tokens = rows.flat();
    if (tokens.some(isLabel)) return byLabel(tokens, units.length);
    if (isIndexed(rows)) {
      return byLabel(tokens.map((t, k) => k % 2 ? t : { ...t, kind: "label" }), units.length);
    }
    const wide = rows.length > 1 && rows.find((row) => row.length > 1);
    if (wide) {
      refuse(
        wide[0].line,
        `it has ${wide.length} numbers, and other lines have more. ` +
          "Paste one column or one row, or label each output as P1, P2, …",
      );
    }
    if (tokens.length > 1 && countsUp(tokens)) {
      refuse(tokens[0].line, "these are the units' numbers, not their outputs.");
    }
    return inOrder(tokens, units, notes);
  }

  /** Read all the lines under one meaning of the comma. */
  function reading(lines, units, comma) {
    const rows = [];
    const skipped = [];
    let hole; // a line of words among the outputs, which may stand for one of them
    const most = comma === "thousands" ? 2 * Math.max(...units.map((u) => u.pmax)) : LARGEST;
    for (const line of lines) {
      const data = dataOf(line, comma, rows.length > 0).map((token) => ({ ...token, line }));
      const huge = data.find((token) => Math.abs(token.value) > most);
      if (huge) refuse(line, `${quoted(huge.text)} is too large for an output in MW.`);
      if (hole && data.length && !isLabel(data[0]) && !rows.at(-1).every(isLabel)) {
        refuse(hole, "this stands among the outputs, and is not one.");
      }
      if (data.length) {
        rows.push(data);
        hole = null;
      } else if (rows.length && /[a-z]/i.test(line.text.replace(/MW|\\\w+/g, ""))) hole ??= line;
      const left = data.length ? line.text.search(SUMMARY) : 0;
      if (left >= 0) skipped.push(`${quoted(line.text.slice(left))} in line ${line.number}`);
    }
    const notes = skipped.length ? [`Not read as outputs: ${skipped.slice(0, 6).join(", ")}.`] : [];
    if (skipped.length > 6) notes.push(`Nor were ${skipped.length - 6} more lines.`);
    if (!rows.length) throw new Unclear(["No outputs were found.", ...notes].join(" "));
    if (comma === "decimal") notes.push("Commas were read as decimal marks.");
    return { power: arrange(rows, units, notes), notes };
  }

  function linesOf(text) {
    // A list in one pair of brackets is one row, however it was wrapped.
    const unwrapped = /^\s*\[[^[\];]*\]\s*$/.test(text) ? text.replace(/\s+/g, " ") : text;
    const lines = [];
    for (const [k, whole] of plain(unwrapped).split(/\r\n|[\r\n\u2028\u2029]/).entries()) {
      const [before, last, text] = [
        lines.at(-2)?.text ?? "",
        lines.at(-1)?.text ?? "",
        whole.trim(),
      ];
      // Copied from a PDF, "Total" and its figure may come on two lines after the outputs.
      const parted = /\d$/.test(before) && SUMMARY.test(last) && !/\d/.test(last);
      if (parted && /^[\d., ]+$/.test(text)) lines.at(-1).text += ` ${text}`;
      else if (text) lines.push({ text, number: k + 1 });
    }
    return lines;
  }

  /** The meanings that a comma between digits may have here, the likeliest first. */
  function meanings(lines) {
    const outputs = lines.map((line) => line.text.split(SUMMARY)[0]).join("\n");
    if (!/\d,\d/.test(outputs)) return ["separator"];
    const listed = /\d,\d+,\d|\.\d+,\d+\.|^[a-z]*\d+,\d+\.\d/im.test(outputs);
    return listed ? ["separator", "decimal", "thousands"] : ["decimal", "separator", "thousands"];
  }

  /** Return the `power` in `text`, `notes` on how it was read, and the text of any `cost` line. */
  function outputs(text, system) {
    if (text.length > MOST_CHARACTERS) throw new Unclear("That is too long for one dispatch.");
    const lines = linesOf(text);
    const found = new Map();
    const refusals = [];
    for (const comma of meanings(lines)) {
      try {
        const read = reading(lines, system.units, comma);
        if (!found.has(String(read.power))) found.set(String(read.power), read);
      } catch (error) {
        if (!(error instanceof Unclear)) throw error;
        refusals.push(error);
      }
    }
    if (!found.size) throw refusals[0];

    const all = [...found.values()];
    const likely = all.filter(({ power }) => near(sum(power), system.demand, 2));
    const [one, other] = likely.length ? likely : all;
    if (other) {
      const k = one.power.findIndex((p, i) => p !== other.power[i]);
      throw new Unclear(
        `The comma in the output of unit ${k + 1} leaves it open: it may be ${one.power[k]} or ` +
          `${other.power[k]} MW. Write it with a decimal point and no comma.`,
      );
    }
    const costs = lines.map((line) => COST_LINE.exec(line.text)).filter(Boolean);
    return { ...one, cost: costs.length === 1 ? costs[0][1] : "" };
  }

  function near(value, target, factor) {
    return value > target / factor && value < target * factor;
  }

  /** A cost's `value` and the size of its last `digit`, if it fits this decimal mark. */
  function withMark(text, mark) {
    const [digits, exponent = 0] = text.split(/e/i);
    const [whole, decimals = "", extra] = digits.split(mark);
    const grouped = /^-?[1-9]\d{0,2}(?:([., '’])\d{2,3})*[., '’]\d{3}$/.test(whole);
    if (extra !== undefined || !/^\d*$/.test(decimals)) return null;
    if (!grouped && !/^-?\d+$/.test(whole)) return null;
    const value = Number(`${whole.replace(/[^\d-]/g, "")}.${decimals}e${exponent}`);
    return Number.isFinite(value) ? { value, digit: 10 ** (exponent - decimals.length) } : null;
  }

  /** Read a claimed cost. Where 32,545 may be two things, take the one near a `typical` cost. */
  function cost(text, typical) {
    const bare = plain(text).replace(/\$|\/ ?h(r|our)?\b|[()|&\\"]/gi, "").trim();
    const fits = /^[-\d., '’]+(e[-+]?\d+)?$/i.test(bare);
    const [one, other] = fits ? [withMark(bare, "."), withMark(bare, ",")].filter(Boolean) : [];
    if (!one) throw new Unclear(`The cost ${quoted(text.trim())} is not one number.`);
    if (!other || other.value === one.value) return one;
    const likely = [one, other].find(({ value }) => near(value, typical, 10));
    if (likely) return likely;
    throw new Unclear(
      `The cost ${quoted(bare)} may be ${one.value} or ${other.value} $/h, ` +
        "and neither is near this system's. Is it the right system?",
    );
  }

  return { outputs, cost, Unclear };
})();
