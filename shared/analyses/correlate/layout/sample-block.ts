// Tells samples from annotation among the columns of numbers. Samples form a block: their values are of like kind,
// scale and spread, they rise and fall together from gene to gene, and their headings are often numbered alike.
//
// The block is found first. Each column is then held against it, and needs the more evidence from its values the less
// its heading and its place speak for it. What is neither plainly in nor plainly out is doubtful, and stops the run.
import { median, sum, tabulate } from "../../../stats/summaries.ts";
import { familyOf, isSampleName, namesSummary } from "./headings.ts";
import {
  areAlike,
  areCentred,
  differInDepth,
  differInSign,
  differInWholeness,
  dot,
  isConstant,
  isDerived,
  isThinned,
  MOST_DEPTH_RATIO,
  type Profile,
  ratio,
  standardised,
} from "./profile.ts";

export interface Column extends Profile {
  heading: string;
  /** Its place in the table. */
  at: number;
  /** A word of its heading is one that annotation has. */
  isSuspect: boolean;
}

export type Verdict = "sample" | "annotation" | "doubtful";

interface Block {
  members: Column[];
  /** The numbered headings that are those of samples. The first is the largest. */
  families: string[];
  /** The members rise and fall together. Z-scores, ratios and noise do not. */
  isCohesive: boolean;
  /** By column: how it correlates with the other members together, and the same for the middle member. */
  agreement: Map<Column, number>;
  cohesion: number;
  /** What chance alone gives as a correlation, as a standard deviation. */
  chance: number;
}

/** Fewer rows than this show only what is out of all scale. */
const LEAST_ROWS = 8;
const MOST_SEEDS = 24;

function couldBeDepth(a: Column, b: Column): boolean {
  return areAlike(a, b) || differInDepth(a, b) || isThinned(a, b) || isThinned(b, a);
}

/** Row numbers and IDs are in order, and a start has its end beside it. */
function isIndex(column: Column, columns: Column[]): boolean {
  if (!column.isWhole || column.zero > 0.2 || isConstant(column)) return false;
  const isTwin = (other: Column): boolean => {
    if (Math.abs(other.at - column.at) !== 1 || !other.isWhole || ratio(other.level, column.level) > 1.2) return false;
    const gaps = other.values.map((value, row) => value - column.values[row]).filter(Boolean);
    return gaps.length > 0 && gaps.every((gap) => gap * gaps[0] > 0) && dot(other.ranks, column.ranks) > 0.99;
  };
  return column.isOrdered || columns.some(isTwin);
}

/** The columns that go with `seed`, and how strongly that speaks for their being the samples. */
function gatherAround(seed: Column, columns: Column[], chance: number): { members: Column[]; score: number } {
  const family = familyOf(seed.heading);
  const members: Column[] = [];
  let score = 0;
  for (const column of columns) {
    if (column.isSuspect) continue;
    const isKin = family !== undefined && familyOf(column.heading) === family;
    const moves =
      column !== seed && dot(seed.ranks, column.ranks) >= Math.max(0.4, 3 * chance) && couldBeDepth(seed, column);
    const isLike = moves || column === seed || areAlike(seed, column);
    if (!isLike && !isKin) continue;
    members.push(column);
    if (isSampleName(column.heading)) score += 2;
    if (isLike && !isConstant(column) && !isIndex(column, columns)) score += 1 + Number(moves) + Number(isKin) / 2;
  }
  return { members, score };
}

function findBlock(columns: Column[]): Block {
  const chance = 1 / Math.sqrt(columns[0].values.length);
  const eligible = columns.filter(({ isSuspect }) => !isSuspect);
  const seeds = eligible.filter((_, i) => i % Math.ceil(eligible.length / MOST_SEEDS) === 0);
  const { members, seed } = seeds
    .map((seed) => ({ seed, ...gatherAround(seed, columns, chance) }))
    .reduce((best, next) => (next.score > best.score ? next : best));

  const total = tabulate(seed.ranks.length, (row) => sum(members.map(({ ranks }) => ranks[row])));
  const agreementOf = (column: Column): number => {
    const own = Number(members.includes(column));
    return dot(column.ranks, standardised(total.map((value, row) => value - own * column.ranks[row])));
  };
  const agreement = new Map(columns.map((column) => [column, agreementOf(column)]));
  const cohesion = median(members.map((column) => agreement.get(column) as number));
  const isCohesive = cohesion >= Math.max(0.4, 2.5 * chance);

  const byFamily = Map.groupBy(eligible, ({ heading }) => familyOf(heading));
  const families = [...byFamily]
    .filter(([family, kin]) => {
      if (family === undefined || kin.length < 2) return false;
      if (kin.includes(seed) || kin.every(({ heading }) => isSampleName(heading))) return true;
      const moves = (column: Column): boolean =>
        kin.some((other) => other !== column && dot(other.ranks, column.ranks) >= cohesion / 2);
      return 2 * kin.filter((column) => members.includes(column) && (!isCohesive || moves(column))).length > kin.length;
    })
    .sort(([, a], [, b]) => b.length - a.length)
    .map(([family]) => family as string);
  return { members, families, isCohesive, agreement, cohesion, chance };
}

/** How a column stands to the other members of the block. */
function compare(column: Column, columns: Column[], block: Block) {
  const { isCohesive, cohesion, chance } = block;
  const others = block.members.filter((other) => other !== column && other.level > 0);
  const most = (test: (other: Column) => boolean): boolean => 2 * others.filter(test).length > others.length;
  const agreement = block.agreement.get(column) as number;
  const isThin = most((other) => isThinned(column, other));
  const isAlike = others.some((other) => areAlike(column, other));
  const differsInKind = most((other) => differInWholeness(column, other));
  const inDepth = !differsInKind && others.some((other) => couldBeDepth(column, other));
  const moves = isCohesive && agreement >= Math.max(2.5 * chance, (isThin ? 0.3 : 0.75) * cohesion);
  return {
    isAlike,
    inDepth,
    isThin,
    /** It follows the block as closely as a sample does. */
    belongs: moves && inDepth,
    /** It follows the block more closely than any one sample can, as their mean does. */
    isCentral:
      others.length >= 3 && others.every((other) => 1 - agreement < (1 - (block.agreement.get(other) as number)) / 3),
    isUnrelated: !moves && (!isCohesive || agreement < Math.max(2 * chance, cohesion / 3)),
    isOutOfScale:
      column.level > 0 &&
      others.length > 0 &&
      others.every(({ level }) => ratio(level, column.level) > MOST_DEPTH_RATIO),
    isOtherKind:
      differsInKind ||
      (!inDepth && most((other) => differInSign(column, other))) ||
      (column.hasText && !most((other) => other.hasText)),
    isIndex: isIndex(column, columns) && !most((other) => isIndex(other, columns)),
  };
}

function judgeOne(column: Column, columns: Column[], block: Block): Verdict {
  const { members, families, isCohesive } = block;
  const others = members.filter((other) => other !== column);
  const isKin = (one: Column): boolean => !one.isSuspect && families.includes(familyOf(one.heading) as string);
  const isBetween = (one: Column, some: Column[]): boolean =>
    some.some(({ at }) => at < one.at) && some.some(({ at }) => at > one.at);
  const kin = others.filter(isKin);
  const isInside = isBetween(column, kin.length >= 2 ? kin : others);
  const seen = compare(column, columns, block);

  if (column.isSuspect) return seen.belongs && !namesSummary(column.heading) ? "doubtful" : "annotation";
  if (column.values.length < LEAST_ROWS)
    return seen.isOutOfScale && !isKin(column) && !isInside ? "doubtful" : "sample";
  if (isKin(column) && (isInside || isSampleName(column.heading))) return "sample";
  const isMain = isKin(column) && familyOf(column.heading) === families[0];
  if (!isMain && !isInside && isDerived(column, others)) return isKin(column) ? "doubtful" : "annotation";
  if (isKin(column))
    return !seen.belongs &&
      (seen.isOutOfScale || seen.isIndex || (seen.isOtherKind && seen.isUnrelated && !seen.inDepth))
      ? "doubtful"
      : "sample";

  // Where all the samples are numbered, any other heading beside them is a stranger.
  const isStranger =
    !isInside &&
    kin.length >= 2 &&
    others.every((other) => isKin(other) || !isBetween(other, kin)) &&
    2 * kin.length > others.length;
  if (seen.belongs) return seen.isCentral && !isInside && (isStranger || !column.isWhole) ? "doubtful" : "sample";
  if (column.sorted.length === 0) return isStranger ? "annotation" : "sample";
  const isForeign = seen.isOutOfScale || seen.isOtherKind || seen.isIndex || (isConstant(column) && column.level > 0);
  if (isInside) return isForeign ? "doubtful" : "sample";
  if (seen.isUnrelated && (kin.length >= 2 || others.length >= 3 || isCohesive)) {
    if (isForeign || (isStranger && isCohesive && !seen.inDepth)) return "annotation";
  }
  if (isStranger || isForeign) return "doubtful";
  if (seen.isThin && column.zero >= 0.9) return "sample";
  const depthsVary = columns.some((other) => !members.includes(other) && isBetween(other, members));
  return (isCohesive ? seen.isAlike && seen.isUnrelated === false : seen.isAlike || (seen.inDepth && depthsVary)) ||
    (others.length === 0 && columns.length === 1)
    ? "sample"
    : "doubtful";
}

/** `annotationAt` has the places of the columns that are known to be annotation. */
export function judgeColumns(columns: Column[], annotationAt: number[]): Verdict[] {
  const block = findBlock(columns);
  const verdicts = columns.map((column) => judgeOne(column, columns, block));
  const having = (...wanted: Verdict[]): Column[] => columns.filter((_, i) => wanted.includes(verdicts[i]));
  const [samples, possible] = [having("sample"), having("sample", "doubtful")];
  if (possible.length > samples.length && areCentred(possible))
    return verdicts.map((verdict) => (verdict === "doubtful" ? "sample" : verdict));
  if (samples.length === 0) return verdicts;

  // Annotation comes in a run, so a doubtful column beyond one that plainly is annotation is a part of that run.
  const plain = [...annotationAt, ...having("annotation").map(({ at }) => at)];
  const isCutOff = (column: Column, from: Column[]): boolean =>
    plain.some((at) => from.every((sample) => (at - column.at) * (sample.at - at) > 0));
  const kin = samples.filter(({ heading }) => block.families.includes(familyOf(heading) as string));
  return columns.map((column, i) => {
    const rest = (kin.length >= 2 ? kin : samples).filter((other) => other !== column);
    if (verdicts[i] === "annotation" || kin.includes(column) || rest.length < 2 || !isCutOff(column, rest))
      return verdicts[i];
    const hasKin = columns.some(
      (other) => other !== column && familyOf(other.heading) === (familyOf(column.heading) ?? ""),
    );
    return compare(column, columns, block).belongs ||
      (hasKin && compare(column, columns, block).inDepth) ||
      (kin.length < 2 && verdicts[i] === "sample")
      ? "doubtful"
      : "annotation";
  });
}
