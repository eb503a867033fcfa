// Runs the loops that the wide build fuses, on made-up genes. Both builds must give the same digest.
import { mixed } from "../../../threads/kernel/vectors";
import { panelBytes, QUANTISED, STAGES, setPanels, TAILS, valuesAt } from "./panel";
import {
  EXACT,
  exactProducts,
  interleavePanels,
  ROUGH,
  roughProducts,
  SCREENED_PANELS,
  takeRoughBlock,
} from "./products";

const PATIENTS = 32;
/** Four of columns, and one of rows. */
const PANELS = memory.data(5 * 2048, 64);
const COLUMNS = memory.data(4 * 1024, 64);
const LIMITS = memory.data(16, 16);

function digestOf(start: usize, bytes: usize, before: u32): u32 {
  let digest = before;
  for (let at = start; at < start + bytes; at += 4) digest = mixed(digest + load<u32>(at));
  return digest;
}

function makePanel(panel: usize): void {
  for (let at = TAILS; at < TAILS + STAGES * 16; at += 2) store<i16>(panel + at, 1 << 14);
  for (let at = QUANTISED; at < valuesAt; at += 2) store<i16>(panel + at, <i32>mixed(<u32>(panel + at)) >> 20);
  for (let at = panel + valuesAt, k = 0; k < 4 * PATIENTS; k++, at += 8) store<f64>(at, <f64>mixed(<u32>at) / 7);
}

/** The tails are so long that every stage is run. */
function checkScreen(rows: usize, limit: i32, before: u32): u32 {
  let digest = before;
  v128.store(LIMITS, i32x4.splat(limit));
  for (let first: usize = 0; first < 4; first += SCREENED_PANELS) {
    interleavePanels(PANELS + first * panelBytes, SCREENED_PANELS, COLUMNS);
    const isOpen = roughProducts(rows, COLUMNS, LIMITS, 1);
    for (let panel: usize = 0; panel < SCREENED_PANELS; panel++) {
      const large = takeRoughBlock(panel, LIMITS);
      digest = digestOf(ROUGH, 64, digest + (isOpen ? large : 0));
    }
  }
  return digest;
}

export function checkVectors(): u32 {
  setPanels(PATIENTS, PANELS, 0);
  const rows = PANELS + 4 * panelBytes;
  let digest: u32 = 0;
  for (let panel = PANELS; panel <= rows; panel += panelBytes) makePanel(panel);
  for (let bits = 22; bits < 27; bits++) digest = checkScreen(rows, 1 << bits, digest);
  for (let panel = PANELS; panel < rows; panel += panelBytes) {
    exactProducts(rows + valuesAt, panel + valuesAt);
    digest = digestOf(EXACT, 128, digest);
  }
  return digest;
}
