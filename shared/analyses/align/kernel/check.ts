// Runs every loop that the wide build pairs, on made-up sequences. Both builds must give the same digest.
import { mixed, VECTOR_BYTES } from "../../../threads/kernel/vectors";
import { Query, scoreTape } from "./lanes";
import { configure, MAX_CODES } from "./scoring";
import { fillBlock, startRows } from "./stripes";
import { interleave, listChunks, planUncut, STRETCH_BYTES } from "./tapes";

const REFERENCES = 32;
/** Of the query, and of each reference at most. */
const LENGTH = 64;
const MISMATCH = 3;
/** As many as protein has, so that a row of scores takes several shuffles. */
const CODE_COUNT = 25;

const CODES = memory.data(256);
const SCORES = memory.data(MAX_CODES * MAX_CODES * 4, 4);
const LETTERS = memory.data((REFERENCES + 1) * LENGTH);
const QUERY = LETTERS + REFERENCES * LENGTH;
const STARTS = memory.data((REFERENCES + 1) * 4, 4);
const STRETCHES = memory.data(REFERENCES * STRETCH_BYTES, 4);
const SATURATED = memory.data(REFERENCES * STRETCH_BYTES, 4);
const PLAN = memory.data(REFERENCES * (STRETCH_BYTES + 4), 4);
const TAPE = memory.data((REFERENCES + 8) * LENGTH * 4, 32);
const QUERIES = memory.data(offsetof<Query>(), 4);
const STATE = memory.data(LENGTH * 80, 32);
/** Each reference's best, or a block's top border and then its left one. */
const RESULTS = memory.data(LENGTH * 16, 4);

function digestOf(count: i32, stride: i32, before: u32): u32 {
  let digest = before;
  for (let i = 0; i < count; i++) digest = mixed(digest + load<u32>(RESULTS + i * stride));
  return digest;
}

function checkLanes(width: i32, before: u32): u32 {
  const sweeps = planUncut(STRETCHES, REFERENCES, <i32>VECTOR_BYTES / width, PLAN);
  interleave(width, LETTERS, PLAN, sweeps, TAPE);
  memory.fill(RESULTS, 0, REFERENCES * 16);
  const query = changetype<Query>(QUERIES);
  query.letters = QUERY;
  query.rows = LENGTH;
  query.bests = RESULTS;
  query.state = STATE;
  query.saturated = SATURATED;
  scoreTape(width, QUERIES, 1, PLAN, TAPE);
  // Only the scores, since laps fall elsewhere on a tape with more lanes.
  return digestOf(REFERENCES, 16, before + query.saturatedCount);
}

/** The score at the corner decides in how many bits the block is filled. */
function checkStripes(corner: i32, before: u32): u32 {
  memory.fill(RESULTS, 0, LENGTH * 16);
  startRows(QUERY, LENGTH, STATE, 0);
  const best = fillBlock(LETTERS, LENGTH, corner, RESULTS, RESULTS + LENGTH * 8, 1);
  return digestOf(LENGTH * 4, 4, before + best);
}

function checkScheme(open: i32, extend: i32, before: u32): u32 {
  configure(CODES, SCORES, CODE_COUNT, open, extend, open);
  return checkLanes(4, checkLanes(2, checkLanes(1, before)));
}

export function checkVectors(): u32 {
  for (let letter = 0; letter < 256; letter++)
    store<u8>(CODES + letter, letter & 1 ? letter & 2 : letter % (CODE_COUNT - 1));
  for (let at = 0; at < (REFERENCES + 1) * LENGTH; at++) store<u8>(LETTERS + at, mixed(at) >> 8);
  for (let pair = 0; pair < MAX_CODES * MAX_CODES; pair++)
    store<i32>(SCORES + pair * 4, pair % (MAX_CODES + 1) == 0 && pair < (CODE_COUNT - 1) * MAX_CODES ? 4 : -MISMATCH);
  // Their lengths differ, so that some lanes begin anew while others go on.
  for (let i = 0; i < REFERENCES; i++)
    store<i32>(STARTS + i * 4, load<i32>(STARTS + i * 4) + LENGTH - (mixed(i) % 32), 4);
  listChunks(STARTS, REFERENCES, STRETCHES);
  // Linear gaps, joined ones, and the general case.
  const digest = checkScheme(5, 1, checkScheme(5, 2, checkScheme(4, 4, 0)));
  return checkStripes(1 << 20, checkStripes(1000, checkStripes(0, digest)));
}
