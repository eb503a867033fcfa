// A panel is four genes with their values interleaved, so that one load serves several genes.
//
//   header     the fields below, each once for every gene
//   quantised  for every two patients, 4 x 2 values of 16 bits: centred, at length UNIT, and 0 where missing
//   values     for every patient, 4 doubles as they were read, and NaN where missing
//   masks      for every gene, a bit for each patient that it lacks
//
// A panel is expanded when a pair first needs it, in a workspace of twice its size:
//
//   centred    as values, with 0 where missing
//   gaps       for every gene, the patients that it lacks, as offsets into centred
//
// The sizes and the place of the values are mirrored in tiling.ts and band.ts of ../tiles.

/** A centred value is (value x SCALE - ORIGIN) - MEAN. Taking off one of the gene's own values first is exact. */
export const SCALE: usize = 0;
const ORIGIN: usize = 32;
const MEAN: usize = 64;
/** Of the centred values. */
export const SUM: usize = 96;
export const SQUARES: usize = 128;
/** What one step of a quantised value is worth. */
export const STEP: usize = 160;
/** Four 32-bit counts. */
export const MISSING: usize = 192;
/** A bit for each gene that has at least three values, not all alike. */
export const VARIED: usize = 208;
export const HAS_GAPS: usize = 212;
const EXPANDED: usize = 216;
/**
 * By stage, laid out as two patients: the length of the quantised values after it, over the root of 2, twice.
 * After the last stage it is 0.
 */
export const TAILS: usize = 224;
export const QUANTISED: usize = 384;

/** The screen goes through the patients in this many stages. */
export const STAGES = 8;

export const UNIT: f64 = 32767;

export let patients: i32 = 0;
export let panelBytes: usize = 0;
export let valuesAt: usize = 0;
export let masksAt: usize = 0;
export let maskBytes: usize = 0;
let firstPanel: usize = 0;
let workspace: usize = 0;

export function setPanels(patientCount: i32, panels: usize, workspaces: usize): void {
  patients = patientCount;
  valuesAt = QUANTISED + <usize>((patients + 1) >> 1) * 16;
  masksAt = valuesAt + <usize>patients * 32;
  maskBytes = <usize>((patients + 63) >> 6) * 8;
  panelBytes = (masksAt + 4 * maskBytes + 63) & ~63;
  firstPanel = panels;
  workspace = workspaces;
}

// @inline
export function field(panel: usize, name: usize, gene: i32): f64 {
  return load<f64>(panel + name + <usize>gene * 8);
}

// @inline
export function missingOf(panel: usize, gene: i32): i32 {
  return load<i32>(panel + <usize>gene * 4, MISSING);
}

/** The power of two that brings `largest` near 1. Scaling by it rounds nothing, and no square then overflows. */
export function scaleFor(largest: f64): f64 {
  const exponent = reinterpret<i64>(largest) >> 52;
  return reinterpret<f64>(max<i64>(1, 2046 - exponent) << 52);
}

/** The offset of the first quantised values after a stage, which counts from 1. */
// @inline
export function stageEnd(stage: i32): usize {
  return QUANTISED + <usize>((((patients + 1) >> 1) * stage) >> 3) * 16;
}

function measureTails(panel: usize): void {
  let squares = i32x4.splat(0);
  for (let stage = STAGES - 1; stage > 0; stage--) {
    for (let at = stageEnd(stage), end = stageEnd(stage + 1); at < end; at += 16) {
      squares = i32x4.add(squares, i32x4.dot_i16x8_s(v128.load(panel + at), v128.load(panel + at)));
    }
    const length = f32x4.sqrt(f32x4.mul(f32x4.convert_i32x4_s(squares), f32x4.splat(0.5)));
    const roundedUp = i32x4.add(i32x4.trunc_sat_f32x4_s(length), i32x4.splat(2));
    v128.store(panel + <usize>stage * 16, v128.or(roundedUp, i32x4.shl(roundedUp, 16)), TAILS);
  }
}

function packGene(row: usize, panel: usize, gene: i32): void {
  const end = row + <usize>patients * 8;
  const mask = panel + masksAt + <usize>gene * maskBytes;
  const slot = panel + <usize>gene * 8;
  let largest: f64 = 0;
  let origin: f64 = 0;
  let missing = 0;
  for (let k: usize = 0, to = slot + valuesAt, count = <usize>patients; k < count; k++, to += 32) {
    const value = load<f64>(row + k * 8);
    store<f64>(to, value);
    if (Number.isNaN(value)) {
      store<u8>(mask + (k >> 3), load<u8>(mask + (k >> 3)) | (1 << (<u8>(k & 7))));
      missing++;
    } else {
      if (abs(value) > largest) largest = abs(value);
      origin = value;
    }
  }
  const scale = scaleFor(largest);
  origin *= scale;
  let total: f64 = 0;
  for (let at = row; at < end; at += 8) {
    const shifted = load<f64>(at) * scale - origin;
    if (!Number.isNaN(shifted)) total += shifted;
  }
  const mean = total / max(1, patients - missing);
  let sum: f64 = 0;
  let squares: f64 = 0;
  for (let at = row; at < end; at += 8) {
    let centred = load<f64>(at) * scale - origin - mean;
    if (Number.isNaN(centred)) centred = 0;
    store<f64>(at, centred);
    sum += centred;
    squares += centred * centred;
  }
  store<f64>(slot, scale, SCALE);
  store<f64>(slot, origin, ORIGIN);
  store<f64>(slot, mean, MEAN);
  store<f64>(slot, sum, SUM);
  store<f64>(slot, squares, SQUARES);
  store<f64>(slot, sqrt(squares) / UNIT, STEP);
  store<i32>(panel + <usize>gene * 4, missing, MISSING);
  if (squares == 0 || patients - missing < 3) return;
  store<i32>(panel, load<i32>(panel, VARIED) | (1 << gene), VARIED);
  if (missing > 0) store<i32>(panel, 1, HAS_GAPS);
  const steps = UNIT / sqrt(squares);
  for (let k: usize = 0, count = <usize>patients; k < count; k++) {
    const to = panel + (k >> 1) * 16 + <usize>gene * 4 + (k & 1) * 2;
    store<i16>(to, <i16>nearest(load<f64>(row + k * 8) * steps), QUANTISED);
  }
}

/** Packs up to four rows of doubles, which are overwritten. Says how many of the genes vary. */
export function packPanel(rows: usize, genes: i32, panel: usize): i32 {
  memory.fill(panel, 0, panelBytes);
  for (let gene = 0; gene < genes; gene++) packGene(rows + <usize>(gene * patients) * 8, panel, gene);
  measureTails(panel);
  return popcnt(load<i32>(panel, VARIED));
}

// @inline
export function gapsOf(centred: usize, gene: i32): usize {
  return centred + <usize>patients * (32 + <usize>gene * 4);
}

function expand(panel: usize, centred: usize): void {
  for (let half: usize = 0; half < 32; half += 16) {
    const scale = v128.load(panel + half, SCALE);
    const origin = v128.load(panel + half, ORIGIN);
    const mean = v128.load(panel + half, MEAN);
    const values = panel + valuesAt;
    for (let at = half, end = <usize>patients * 32; at < end; at += 32) {
      const value = f64x2.sub(f64x2.sub(f64x2.mul(v128.load(values + at), scale), origin), mean);
      v128.store(centred + at, v128.and(value, f64x2.eq(value, value)));
    }
  }
  for (let gene = 0; gene < 4; gene++) {
    let to = gapsOf(centred, gene);
    for (let at: usize = 0; at < maskBytes; at += 8) {
      for (let bits = load<u64>(panel + masksAt + <usize>gene * maskBytes + at); bits; bits &= bits - 1, to += 4) {
        store<u32>(to, <u32>(at * 8 + <usize>ctz(bits)) * 32);
      }
    }
  }
  store<i32>(panel, 1, EXPANDED);
}

// @inline
export function centredOf(panel: usize): usize {
  const centred = workspace + 2 * (panel - firstPanel);
  if (!load<i32>(panel, EXPANDED)) expand(panel, centred);
  return centred;
}
