// Tells samples from annotation among the columns of numbers. Samples form a block: their values are of like kind,
// scale and spread, they rise and fall together from gene to gene, and their headings are often numbered alike.
//
// The block is found first. Each column is then held against it, and needs the more evidence from its values the less
// its heading and its place speak for it. What is neither plainly in nor plainly out is doubtful, and stops the run.
import { groupBy } from "../../../base/group-by.ts";
import { median, sum, tabulate } from "../../../stats/summaries.ts";
import { isSampleName, namesSummary, shapeOf } from "./headings.ts";
import {
  areAlike,
  areCentred,
  differInDepth,
  differInSign,
  differInWholeness,
  dot,
  isConstant,
  isDerived,
  isFlag,
  isGreatest,
  isThinned,
  MOST_DEPTH_RATIO,
  type Profile,
  ratio,
  standardised,
} from "./profile.ts";

export interface Column extends Profile {
  heading: string;
  /** What its heading shares with others that are numbered alike, or that name the same unit. */
  family?: string;
  /** Its place in the table. */
  at: number;
  /** A word of its heading is one that annotation has. */
  isSuspect: boolean;
}

export type Verdict = "sample" | "annotation" | "doubtful";

interface Block {
  /** All that are judged. */
  columns: Column[];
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
const MOST_SEEDS = 20;

function couldBeDepth(a: Column, b: Column): boolean {
  return differInDepth(a, b) || isThinned(a, b) || isThinned(b, a) || areAlike(a, b);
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
  const { family } = seed;
  const members: Column[] = [];
  let score = 0;
  for (const column of columns) {
    if (column.isSuspect) continue;
    const isKin = family !== undefined && column.family === family;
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

  const byFamily = groupBy(eligible, ({ family }) => family);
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
  return { columns, members, families, isCohesive, agreement, cohesion, chance };
}

function isKin({ family, isSuspect }: Column, { families }: Block): boolean {
  return !isSuspect && families.includes(family as string);
}

function isBetween(column: Column, some: Column[]): boolean {
  return some.some(({ at }) => at < column.at) && some.some(({ at }) => at > column.at);
}

/** What a column's values, heading and place show beside the other members of the block. */
function evidenceOn(column: Column, block: Block) {
  const { columns, members, isCohesive, cohesion, chance } = block;
  const others = members.filter((other) => other !== column && other.level > 0);
  const most = (test: (other: Column) => boolean): boolean => 2 * others.filter(test).length > others.length;
  const agreementOf = (one: Column): number => block.agreement.get(one) as number;
  const agreement = agreementOf(column);
  const isThin = most((other) => isThinned(column, other));
  const isOtherKind = most((other) => differInWholeness(column, other));
  const fitsDepth = !isOtherKind && others.some((other) => couldBeDepth(column, other));
  const moves = isCohesive && agreement >= Math.max(2.5 * chance, (isThin ? 0.3 : 0.75) * cohesion);
  const kin = columns.filter((other) => other !== column && isKin(other, block));
  const isInside = isBetween(column, kin.length >= 2 ? kin : others);
  return {
    others,
    fitsDepth,
    isInside,
    isAlike: others.some((other) => areAlike(column, other)),
    /** It has so few values other than 0, or the block has, that they cannot be expected to agree well. */
    isSparse:
      (isThin && column.zero >= 0.9) ||
      (fitsDepth &&
        most(({ zero }) => zero > 0.3) &&
        column.zero > 0 &&
        (agreement > 1.5 * chance || column.zero > 0.7)),
    /** It follows the block as closely as a sample does. */
    belongs: moves && fitsDepth,
    /** It follows the block more closely than any one sample can, as their mean does. */
    isCentral: others.length >= 3 && others.every((other) => 3 * (1 - agreement) < 1 - agreementOf(other)),
    isUnrelated: !moves && (!isCohesive || agreement < Math.max(2 * chance, cohesion / 3)),
    isOutOfScale: column.level > 0 && most(({ level }) => ratio(level, column.level) > MOST_DEPTH_RATIO) && !fitsDepth,
    isIndex: isIndex(column, columns) && !most((other) => isIndex(other, columns)),
    isOtherKind:
      isOtherKind ||
      (!fitsDepth && most((other) => differInSign(column, other))) ||
      (column.hasText && !most((other) => other.hasText)),
    /** The samples are numbered without exception, and this column stands beside them under another heading. */
    isStranger:
      !isInside &&
      kin.length >= 3 &&
      !(kin.length <= 4 && kin.some(({ heading }) => shapeOf(heading) === shapeOf(column.heading))) &&
      2 * kin.length > others.length &&
      !others.some((other) => !isKin(other, block) && isBetween(other, kin)),
  };
}

type Evidence = ReturnType<typeof evidenceOn>;

/** The first or the last of the numbered columns. */
function judgeKin(column: Column, seen: Evidence, { families }: Block): Verdict {
  if (column.family !== families[0] && isDerived(column, seen.others)) return "doubtful";
  const isForeign = seen.isOutOfScale || seen.isIndex || (seen.isOtherKind && seen.isUnrelated);
  return isForeign && !seen.belongs ? "doubtful" : "sample";
}

/** Its heading speaks against it, which is enough unless its values are just like a sample's. */
function judgeSuspect(column: Column, seen: Evidence, { isCohesive }: Block): Verdict {
  if (isDerived(column, seen.others) || (namesSummary(column.heading) && seen.isCentral)) return "annotation";
  return seen.belongs || (!isCohesive && seen.isAlike) ? "doubtful" : "annotation";
}

function judgeOther(column: Column, seen: Evidence, block: Block): Verdict {
  const { columns, members, isCohesive } = block;
  const { others, isInside, isStranger, isUnrelated, fitsDepth } = seen;
  const rest = columns.filter((other) => other !== column);
  if (!isInside && others.length >= 2 && isGreatest(column, others)) return isStranger ? "annotation" : "doubtful";
  if (!isInside && isDerived(column, rest)) return isStranger ? "annotation" : "doubtful";
  if (!isInside && !isStranger && isFlag(column) && !others.every(isFlag)) return "doubtful";
  if (seen.belongs) return seen.isCentral && !isInside && (isStranger || !column.isWhole) ? "doubtful" : "sample";
  if (column.sorted.length === 0) return isStranger ? "annotation" : "sample";
  const isForeign = seen.isOutOfScale || seen.isOtherKind || seen.isIndex || (isConstant(column) && column.level > 0);
  if (isInside) return isForeign ? "doubtful" : "sample";

  const isBlockSure = isStranger || others.length >= 3;
  if (isUnrelated && isBlockSure && (isForeign || (isStranger && isCohesive && !fitsDepth))) return "annotation";
  if (isStranger || isForeign) return "doubtful";
  if (seen.isSparse) return "sample";
  if (isCohesive) return seen.isAlike && !isUnrelated ? "sample" : "doubtful";
  const depthsVary = columns.some((other) => !members.includes(other) && isBetween(other, members));
  return seen.isAlike || (fitsDepth && depthsVary) ? "sample" : "doubtful";
}

function judge(column: Column, block: Block): Verdict {
  // A column that is numbered like the samples is one, however odd, unless all headings may be mere numbers.
  const kin = isKin(column, block) ? block.columns.filter((other) => isKin(other, block)) : [];
  if (kin.length > 0 && (isSampleName(column.heading) || isBetween(column, kin))) return "sample";
  const seen = evidenceOn(column, block);
  if (column.isSuspect) return judgeSuspect(column, seen, block);
  if (column.values.length < LEAST_ROWS)
    return seen.isOutOfScale && !seen.isInside && !isKin(column, block) ? "doubtful" : "sample";
  if (block.columns.every((other) => other === column || other.isSuspect)) return "sample";
  return isKin(column, block) ? judgeKin(column, seen, block) : judgeOther(column, seen, block);
}

/** Annotation comes in a run. A column beyond plain annotation is a part of that run, or else a reason to ask. */
function judgeBeyond(column: Column, verdict: Verdict, block: Block): Verdict {
  const { belongs, fitsDepth, isStranger } = evidenceOn(column, block);
  if (column.isSuspect) return "annotation";
  const { family } = column;
  const isNumbered = family && block.columns.some((other) => other !== column && other.family === family);
  return belongs || (isNumbered && fitsDepth) || (verdict === "sample" && !isStranger) ? "doubtful" : "annotation";
}

/** The shortest run of all but a few outer columns whose rows add up to 0, as z-scores do. It is all the samples. */
function findCentred(columns: Column[]): Column[] | undefined {
  const trims = [3, 2, 1, 0];
  const runs = trims.flatMap((left) => trims.map((right) => columns.slice(left, Math.max(0, columns.length - right))));
  const inner = columns.filter(({ heading }) => isSampleName(heading));
  return runs.find((run) => run.length >= 3 && inner.every((column) => run.includes(column)) && areCentred(run));
}

/** `annotationAt` has the places of further columns of numbers, which are known to be annotation. */
export function judgeColumns(columns: Column[], annotationAt: number[]): Verdict[] {
  const block = findBlock(columns);
  const verdicts = columns.map((column) => judge(column, block));
  const having = (...wanted: Verdict[]): Column[] => columns.filter((_, i) => wanted.includes(verdicts[i]));
  const [samples, possible] = [having("sample"), having("sample", "doubtful")];
  const centred = findCentred(possible);
  if (centred) return columns.map((column) => (centred.includes(column) ? "sample" : "annotation"));

  const plain = [...annotationAt, ...having("annotation").map(({ at }) => at)];
  const kin = samples.filter((column) => isKin(column, block));
  return columns.map((column, i) => {
    const sure = (kin.length >= 2 ? kin : samples).filter((other) => other !== column);
    const isBeyond = plain.some((at) => sure.every((sample) => (at - column.at) * (sample.at - at) > 0));
    const isOpen = verdicts[i] !== "annotation" && !kin.includes(column) && sure.length >= 2;
    return isOpen && isBeyond ? judgeBeyond(column, verdicts[i], block) : verdicts[i];
  });
}
