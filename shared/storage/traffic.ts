import type { ObjectStore, PartialStore } from "./stores.ts";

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
  results: Tally;
  partialWrites: Tally;
  partialReads: Tally;
}

export function noTraffic(): Traffic {
  const none = (): Tally => ({ count: 0, bytes: 0 });
  return { lookups: 0, reads: none(), results: none(), partialWrites: none(), partialReads: none() };
}

export function addTraffic(a: Partial<Traffic> = {}, b: Partial<Traffic> = {}): Traffic {
  const total = { ...noTraffic(), lookups: (a.lookups ?? 0) + (b.lookups ?? 0) };
  for (const kind of ["reads", "results", "partialWrites", "partialReads"] as const) {
    total[kind] = {
      count: (a[kind]?.count ?? 0) + (b[kind]?.count ?? 0),
      bytes: (a[kind]?.bytes ?? 0) + (b[kind]?.bytes ?? 0),
    };
  }
  return total;
}

/** Counts what passes through a store, and notes the size of each input that is looked up. */
export function meterObjects(objects: ObjectStore, traffic: Traffic, sizes: Map<string, number>): ObjectStore {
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

export function meterPartials(partials: PartialStore, traffic: Traffic): PartialStore {
  return {
    put(key, bytes) {
      traffic.partialWrites.count++;
      traffic.partialWrites.bytes += bytes.length;
      return partials.put(key, bytes);
    },
    async get(key) {
      const bytes = await partials.get(key);
      traffic.partialReads.count++;
      traffic.partialReads.bytes += bytes?.length ?? 0;
      return bytes;
    },
  };
}
