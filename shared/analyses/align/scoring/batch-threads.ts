// The pool's threads, set to one batch of queries.
import type { Context } from "../../../pipeline/context.ts";
import { resident } from "../../../threads/thread-messages.ts";
import type { Remote } from "../../../threads/thread-pool.ts";
import type { Searcher } from "../traceback/best-cells.ts";
import type { Setting } from "../work.ts";

type Work = typeof import("../work.ts");

export interface BatchThreads {
  setting: Setting;
  work: Remote<Work>;
  /** How many calls to keep under way. */
  width(): number;
  /** Shares the tiles of one huge pair among the threads. */
  together: Searcher;
}

/** A few milliseconds of tracing. */
const TRACED_BY_ONE_THREAD = 2 ** 26;

export function batchThreads({ threads }: Pick<Context, "threads">, setting: Setting): BatchThreads {
  const work = threads.work<Work>();
  resident(setting);
  return {
    setting,
    work,
    width: () => threads.width,
    together: {
      ...setting,
      worker: {
        traceCells: TRACED_BY_ONE_THREAD,
        parallel: true,
        fill: (tile, sought) => work.fill(setting, tile, sought),
        trace: (tile, track) => work.trace(setting, tile, track),
      },
    },
  };
}
