// A search gives rows of x, y, length and mismatches. On the reverse strand y is the negated position of the match's
// last letter, so that on both strands x and y rise together.

export const ROW_FIELDS = 4;

// The last field of a piece of a match, which an edge has cut off, also holds these flags.
export const MISMATCH_MASK = 255;
/** A continuation tells how far a match goes on if it enters with this many mismatches to spare. */
export const ALLOWANCE_SHIFT = 8;
/** The piece ends at the edge of its region, and the match goes on. */
export const OPEN = 1 << 16;
export const CONTINUATION = 1 << 17;
export const AFTER_WALL = 1 << 18;
