// Partial results of a run on AWS: in DynamoDB, or in S3 with an item that points there.
import { createHash } from "node:crypto";
import { type AttributeValue, BatchGetItemCommand, GetItemCommand, PutItemCommand } from "@aws-sdk/client-dynamodb";
import { inOrder } from "../base/in-order.ts";
import { MIB } from "../base/units.ts";
import { readUnits, SPILL_BYTES, writeUnits } from "../cost/requests.ts";
import type { Requests } from "../pipeline/cost-record.ts";
import { readRange, writeObject } from "../storage/bytes.ts";
import type { ByteRange, ObjectStore, PartialStore } from "../storage/stores.ts";
import { backOff, expiryIn, nameOf } from "./clients.ts";
import { PARTIAL_PREFIX, WORK_DAYS, workFolder } from "./layout.ts";
import { tableClient } from "./run-table.ts";
import { s3Store } from "./s3/store.ts";

type Item = Record<string, AttributeValue>;

const ITEM_VERSION = 1;
/** So many items of the largest size fit in one reply. */
const BATCH_ITEMS = 25;
const BATCHES_AHEAD = 3;
const BATCH_ATTEMPTS = 10;
const SPILLS_AHEAD = 16;
const SPILL_BYTES_AHEAD = 128 * MIB;

export class TableStore implements PartialStore {
  readonly #table: string;
  readonly #runId: string;
  readonly #folder: string;
  readonly #requests: Requests;
  readonly #objects: ObjectStore;

  constructor({ table, bucket }: { table: string; bucket: string }, runId: string, requests: Requests) {
    this.#table = table;
    this.#runId = runId;
    this.#folder = workFolder(bucket, runId);
    this.#requests = requests;
    this.#objects = s3Store(requests);
  }

  /** Each value has a partition key of its own, so writes spread over all partitions. */
  #key(key: string): Item {
    return { pk: { S: `${PARTIAL_PREFIX}${this.#runId}/${key}` }, sk: { S: "-" } };
  }

  /** A spilled value is named by its content, so a second writer can never change what an item points to. */
  async #put(key: string, value: Uint8Array, condition?: string): Promise<void> {
    // The SDK cannot encode memory that is shared between threads.
    const bytes = value.buffer instanceof SharedArrayBuffer ? Buffer.from(value) : value;
    let content: Item = { value: { B: bytes } };
    if (bytes.length > SPILL_BYTES) {
      const uri = `${this.#folder}${key}.${createHash("sha256").update(bytes).digest("hex").slice(0, 24)}`;
      await writeObject(this.#objects, uri, bytes);
      content = { uri: { S: uri }, size: { N: String(bytes.length) } };
    }
    const item = { ...this.#key(key), version: { N: String(ITEM_VERSION) }, expires: expiryIn(WORK_DAYS), ...content };
    this.#requests.tableWrites += writeUnits(content.value ? bytes.length : 0);
    await tableClient().send(
      new PutItemCommand({ TableName: this.#table, Item: item, ConditionExpression: condition }),
    );
  }

  put(key: string, bytes: Uint8Array): Promise<void> {
    return this.#put(key, bytes);
  }

  /** The first value stays. False if there was one already. */
  async putOnce(key: string, bytes: Uint8Array): Promise<boolean> {
    try {
      await this.#put(key, bytes, "attribute_not_exists(pk)");
      return true;
    } catch (error) {
      if (nameOf(error) === "ConditionalCheckFailedException") return false;
      throw error;
    }
  }

  async #valueOf(item: Item, range?: ByteRange): Promise<Uint8Array> {
    if (Number(item.version.N) > ITEM_VERSION)
      throw new Error("This run was begun by a newer fanseq. Upgrade, or start it again.");
    if (item.value?.B) return item.value.B.subarray(range?.start, range?.end);
    const spilled = { uri: item.uri.S as string, size: Number(item.size.N), version: "" };
    return readRange(this.#objects, spilled, range?.start, range?.end);
  }

  async get(key: string, range?: ByteRange): Promise<Uint8Array | undefined> {
    const { Item } = await tableClient().send(
      new GetItemCommand({ TableName: this.#table, Key: this.#key(key), ConsistentRead: true }),
    );
    this.#requests.tableReads += readUnits(Item?.value?.B?.length ?? 0);
    return Item && this.#valueOf(Item, range);
  }

  /** DynamoDB answers in any order, and may leave keys unprocessed. */
  async #getBatch(keys: string[]): Promise<(Item | undefined)[]> {
    const found = new Map<string | undefined, Item>();
    let wanted = keys.map((key) => this.#key(key));
    for (let failures = 0; wanted.length > 0; ) {
      const { Responses, UnprocessedKeys } = await tableClient().send(
        new BatchGetItemCommand({ RequestItems: { [this.#table]: { Keys: wanted, ConsistentRead: true } } }),
      );
      for (const item of Responses?.[this.#table] ?? []) found.set(item.pk.S, item);
      const left = UnprocessedKeys?.[this.#table]?.Keys ?? [];
      if (left.length === wanted.length && ++failures === BATCH_ATTEMPTS)
        throw new Error("DynamoDB keeps leaving reads unprocessed.");
      wanted = left;
      if (left.length > 0) await backOff(failures);
    }
    const items = keys.map((key) => found.get(this.#key(key).pk.S));
    for (const item of items) this.#requests.tableReads += readUnits(item?.value?.B?.length ?? 0);
    return items;
  }

  async *#items(keys: string[]): AsyncGenerator<Item | undefined> {
    const batches = Array.from({ length: Math.ceil(keys.length / BATCH_ITEMS) }, (_, i) =>
      keys.slice(i * BATCH_ITEMS, (i + 1) * BATCH_ITEMS),
    );
    for await (const items of inOrder(batches, BATCHES_AHEAD, (batch) => this.#getBatch(batch))) yield* items;
  }

  /** For each key, whether it has a value. */
  async has(keys: string[]): Promise<boolean[]> {
    const present: boolean[] = [];
    for await (const item of this.#items(keys)) present.push(item !== undefined);
    return present;
  }

  /** The values in the order of the keys, with a bounded amount fetched ahead. A missing one is an error. */
  getAll(keys: string[]): AsyncGenerator<Uint8Array> {
    let largest = 1;
    const width = (): number => Math.max(1, Math.min(SPILLS_AHEAD, Math.floor(SPILL_BYTES_AHEAD / largest)));
    return inOrder(this.#items(keys), width, async (item, index) => {
      if (!item)
        throw new Error(
          `The stored result ${keys[index]} is missing. Resume the run, or start it again if it is over ${WORK_DAYS} days old.`,
        );
      largest = Math.max(largest, Number(item.size?.N ?? 0));
      return this.#valueOf(item);
    });
  }
}
