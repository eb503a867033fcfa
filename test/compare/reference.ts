// Maximal matches straight from their definition, and inputs that are hard for anything cleverer.
import { Random } from "../../shared/base/random.ts";

const PARTNERS = { A: "T", C: "G", G: "C", T: "A", a: "t", c: "g", g: "c", t: "a" };

export const reverseComplement = (letters) =>
  [...letters]
    .reverse()
    .map((base) => PARTNERS[base] ?? base)
    .join("");

export const fasta = (records) =>
  records.map(([name, letters]) => `>${name}\n${letters.replace(/.{1,60}/g, "$&\n")}`).join("");

/** [start in a, start in b, length, mismatches], counted from 0. */
function windows(a, b, { minLength, maxMismatches, alphabet, maskLowercase }) {
  const codes = (letters, unknown) =>
    Array.from(maskLowercase ? letters : letters.toUpperCase(), (letter) =>
      (alphabet === "protein" ? /[A-WYZ]/ : /[ACGT]/).test(letter) ? letter.charCodeAt(0) : unknown,
    );
  const [x, y] = [codes(a, -1), codes(b, -2)];
  const found = [];
  const [width, height] = [x.length, y.length];
  for (let i = 0; i < width; i++) {
    for (let j = 0; j < height; j++) {
      const atEdge = i === 0 || j === 0;
      if (!atEdge && x[i - 1] === y[j - 1]) continue;
      let length = 0;
      let mismatches = 0;
      for (; i + length < width && j + length < height; length++) {
        if (x[i + length] === y[j + length]) continue;
        if (mismatches === maxMismatches) break;
        mismatches++;
      }
      if (length >= minLength && (atEdge || mismatches === maxMismatches)) found.push([i, j, length, mismatches]);
    }
  }
  return found;
}

/** The rows of the result table, in its order. With `paired`, each record meets only its partner. */
export function bruteForce(aRecords, bRecords, rules, paired = false) {
  const strands = rules.strand === "forward" || rules.alphabet === "protein" ? ["+"] : ["+", "-"];
  return bRecords.flatMap(([bName, b], bIndex) =>
    strands.flatMap((strand) =>
      aRecords
        .flatMap(([aName, a], aIndex) =>
          paired && aIndex !== bIndex
            ? []
            : windows(a, strand === "+" ? b : reverseComplement(b), rules).map(([i, j, length, mismatches]) => {
                const start = strand === "+" ? j : b.length - j - length;
                const cells = [aName, i + 1, i + length, bName, start + 1, start + length, strand, length, mismatches];
                return { order: [start, aIndex, i, length], row: cells.join("\t") };
              }),
        )
        .sort((one, other) => one.order.map((value, i) => value - other.order[i]).find(Boolean) ?? 0)
        .map(({ row }) => row),
    ),
  );
}

/** Two sets of records that share mutated, inverted and repeated stretches, with N, lower case and empty records. */
export function relatedRecords(seed, size, alphabet = "ACGT") {
  const random = new Random(seed);
  const ancestor = random.sequence(size, alphabet);
  const stretch = () => {
    const start = random.below(size);
    const rate = [0, 0, 0.03, 0.15][random.below(4)];
    const copy = ancestor.slice(start, start + 1 + random.below(size));
    return copy.replace(/./g, (letter) => (random.uniform() < rate ? random.sequence(1, `${alphabet}N`) : letter));
  };
  const pieces = [
    stretch,
    stretch,
    () => reverseComplement(stretch()),
    () => stretch().toLowerCase(),
    () => ((half) => half + reverseComplement(half))(stretch().slice(0, 30)),
    () => ancestor.slice(0, 1 + random.below(3)).repeat(random.below(size / 4)),
    () => random.sequence(1, "NX*").repeat(random.below(8)),
    () => random.sequence(random.below(12), alphabet),
  ];
  const records = (prefix) => {
    let letters = "";
    while (letters.length < size) letters += pieces[random.below(pieces.length)]();
    const cuts = Array.from({ length: [0, 0, 2, 15][random.below(4)] }, () => random.below(letters.length));
    const bounds = [0, ...cuts.sort((a, b) => a - b), letters.length];
    return bounds.slice(1).map((end, i) => [`${prefix}${i}`, letters.slice(bounds[i], end)]);
  };
  const a = records("a");
  return { a, b: random.below(5) === 0 ? a : records("b") };
}
