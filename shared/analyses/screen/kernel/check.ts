// Runs the loop that the wide build pairs, on made-up reads and guides. Both builds must give the same digest.
import { mixed } from "../../../threads/kernel/vectors";
import { editDistances, PAIR_COLUMNS, setPair } from "./verify/distance";

const PAIRS: u32 = 256;
const VIEW: usize = memory.data(32, 16);
const GUIDE: usize = memory.data(16, 16);

/** A word with about one bit in 16 set. */
function sparse(seed: u32): u32 {
  return mixed(seed) & mixed(seed + 1) & mixed(seed + 2) & mixed(seed + 3);
}

export function checkVectors(): u32 {
  for (let pair: u32 = 0; pair < PAIRS; pair++) {
    const seed = 16 * pair;
    const start = pair % 7;
    store<u32>(VIEW, mixed(seed));
    store<u32>(VIEW, mixed(seed + 1), 8);
    store<u32>(VIEW, ~(1 << mixed(seed + 2)), 16);
    store<u32>(VIEW, 1 << (start + (pair % 3)), 24);
    store<u32>(GUIDE, (mixed(seed) >> start) ^ sparse(seed + 3));
    store<u32>(GUIDE, mixed(seed + 1) >> start, 4);
    store<u8>(GUIDE, 16 + (pair % 5), 11);
    setPair(pair, VIEW, GUIDE);
  }
  editDistances(PAIRS, 20);
  let digest: u32 = 0;
  for (let pair: u32 = 0; pair < PAIRS; pair++) digest = mixed(digest + load<u32>(pair * 4, PAIR_COLUMNS));
  return digest;
}
