import type { ObjectStore, PartialStore, PieceStore } from "./stores.ts";

export interface Tally {
  count: number;
  bytes: number;
}

/** What one task asks of storage. The cost model turns it into requests. */
export interface Traffic {
  /** Calls of `stat` and `list`. */
  lookups: number;
  /** Ranges opened, and the bytes read from them. */
  reads: Tally;
  /** Result files, and the bytes that the task itself wrote to them. */
  results: Tally;
  /** Pieces of results, and indexes. */
  writes: Tally;
  /** Pieces that were appended to results. */
  joins: Tally;
  partialWrites: Tally;
  partialReads: Tally;
}

const TALLIES = ["reads", "results", "writes", "joins", "partialWrites", "partialReads"] as const;

/** `a`, and `times` as much as `b`. */
function combine(a: Partial<Traffic>, b: Partial<Traffic>, times: number): Traffic {
  const total = { lookups: (a.lookups ?? 0) + times * (b.lookups ?? 0) } as Traffic;
  for (const kind of TALLIES) {
    total[kind] = {
      count: (a[kind]?.count ?? 0) + times * (b[kind]?.count ?? 0),
      bytes: (a[kind]?.bytes ?? 0) + times * (b[kind]?.bytes ?? 0),
    };
  }
  return total;
}

export function noTraffic(): Traffic {
  return combine({}, {}, 0);
}

export function addTraffic(a: Partial<Traffic>, b: Partial<Traffic>): Traffic {
  return combine(a, b, 1);
}

export function scaleTraffic(traffic: Partial<Traffic>, times: number): Traffic {
  return combine({}, traffic, times);
}

export function tally(count: number, bytes: number): Tally {
  return { count, bytes };
}

function note(tally: Tally, bytes: number): void {
  tally.count++;
  tally.bytes += bytes;
}

/** Counts what passes through a store, and notes the size of each input that is looked up. */
export function meterObjects(objects: ObjectStore, traffic: Traffic, sizes = new Map<string, number>()): ObjectStore {
  return {
    async stat(uri) {
      traffic.lookups++;
      const file = await objects.stat(uri);
      sizes.set(uri, file.size);
      return file;
    },
    async list(uri, suffix) {
      traffic.lookups++;
      const files = await objects.list(uri, suffix);
      sizes.set(
        uri,
        files.reduce((sum, file) => sum + file.size, 0),
      );
      return files;
    },
    open(file, start, end) {
      traffic.reads.count++;
      const source = objects.open(file, start, end);
      return {
        async read(target) {
          const count = await source.read(target);
          traffic.reads.bytes += count;
          return count;
        },
        close: () => source.close(),
      };
    },
    handOver(file, range) {
      const isHanded = objects.handOver?.(file, range) === true;
      if (isHanded && range.end > range.start) note(traffic.reads, range.end - range.start);
      return isHanded;
    },
    async create(uri) {
      traffic.results.count++;
      const draft = await objects.create(uri);
      const write = (bytes: Uint8Array): Promise<void> => {
        traffic.results.bytes += bytes.length;
        return draft.write(bytes);
      };
      return { ...draft, write };
    },
  };
}

function meterValues(store: PartialStore, puts: Tally, gets: Tally): PartialStore {
  return {
    put(key, bytes) {
      note(puts, bytes.length);
      return store.put(key, bytes);
    },
    async get(key, range, room) {
      const bytes = await store.get(key, range, room);
      note(gets, bytes?.length ?? 0);
      return bytes;
    },
  };
}

export function meterPartials(partials: PartialStore, traffic: Traffic): PartialStore {
  return meterValues(partials, traffic.partialWrites, traffic.partialReads);
}

export function meterIndexes(indexes: PartialStore, traffic: Traffic): PartialStore {
  return meterValues(indexes, traffic.writes, traffic.reads);
}

export function meterPieces(pieces: PieceStore, traffic: Traffic): PieceStore {
  return {
    async put(key, chunks) {
      const piece = await pieces.put(key, chunks);
      note(traffic.writes, piece.bytes);
      return piece;
    },
    async appendTo(draft, piece) {
      // A store that cannot copy writes the piece to the draft, where it must not count a second time.
      const written = traffic.results.bytes;
      await pieces.appendTo(draft, piece);
      traffic.results.bytes = written;
      note(traffic.joins, piece.bytes);
    },
  };
}
