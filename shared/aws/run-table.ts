// One item for each run: its status, and its summary once it has finished.
import {
  type AttributeValue,
  DeleteItemCommand,
  DynamoDBClient,
  GetItemCommand,
  paginateQuery,
  UpdateItemCommand,
} from "@aws-sdk/client-dynamodb";
import { addRequests } from "../cost/requests.ts";
import { type RunSummary, upgradeSummary } from "../cost/summary.ts";
import type { Requests } from "../pipeline/cost-record.ts";
import { CLIENT_CONFIG, expiryIn } from "./clients.ts";
import { RUN_DAYS, RUNS_PARTITION } from "./layout.ts";
import type { RunRequest } from "./stack-settings.ts";

const RUN_ITEM_VERSION = 2;

export interface RunItem {
  runId: string;
  /** Of the latest attempt. */
  request: RunRequest;
  status: "waiting" | "running" | "finished" | "failed";
  startedAt: string;
  /** The latest round whose tasks were listed. Version 1 lacks it. */
  round?: string;
  /** What it waits for, or why it failed. */
  detail?: string | null;
  /** True if it failed because of its job or inputs. */
  badInput?: boolean;
  /** What follows the run's folder in the name of run.json. */
  recordName?: string;
  summary?: RunSummary;
}

type Fields = Partial<Omit<RunItem, "runId">>;

/** Each field is an attribute that holds JSON, so that fields can be set apart from each other. */
function decode({ pk: _pk, sk, version, expires: _expires, ...fields }: Record<string, AttributeValue>): RunItem {
  if (Number(version.N) > RUN_ITEM_VERSION) throw new Error(`The run ${sk.S} was made by a newer fanseq. Upgrade.`);
  const item = {
    runId: sk.S,
    ...Object.fromEntries(Object.entries(fields).map(([name, { S }]) => [name, JSON.parse(S as string)])),
  } as RunItem;
  return item.summary ? { ...item, summary: upgradeSummary(item.summary) } : item;
}

/** A step that outlives its run's deletion leaves an item with no more than the fields that it set. */
function isWhole(item: Record<string, AttributeValue>): boolean {
  return "startedAt" in item;
}

let client: DynamoDBClient | undefined;

export function tableClient(): DynamoDBClient {
  client ??= new DynamoDBClient(CLIENT_CONFIG);
  return client;
}

export class RunTable {
  readonly #table: string;
  readonly #requests: Requests;

  constructor(table: string, requests = addRequests()) {
    this.#table = table;
    this.#requests = requests;
  }

  #key(runId: string): Record<string, AttributeValue> {
    return { pk: { S: RUNS_PARTITION }, sk: { S: runId } };
  }

  /** Sets `fields`, and `defaults` where the run has no value yet. Creates the item if need be. */
  async update(runId: string, fields: Fields, defaults: Fields = {}): Promise<RunItem> {
    const json = (some: Fields): [string, AttributeValue][] =>
      Object.entries(some).map(([name, value]) => [name, { S: JSON.stringify(value) }]);
    const values = [
      ...json({ ...fields, ...defaults }),
      ["version", { N: String(RUN_ITEM_VERSION) }] as const,
      ["expires", expiryIn(RUN_DAYS)] as const,
    ];
    const assignments = values.map(
      ([name]) => `#${name} = ${name in defaults ? `if_not_exists(#${name}, :${name})` : `:${name}`}`,
    );
    this.#requests.tableWrites++;
    const { Attributes = {} } = await tableClient().send(
      new UpdateItemCommand({
        TableName: this.#table,
        Key: this.#key(runId),
        UpdateExpression: `SET ${assignments.join(", ")}`,
        ExpressionAttributeNames: Object.fromEntries(values.map(([name]) => [`#${name}`, name])),
        ExpressionAttributeValues: Object.fromEntries(values.map(([name, value]) => [`:${name}`, value])),
        ReturnValues: "ALL_NEW",
      }),
    );
    return decode(Attributes);
  }

  async get(runId: string): Promise<RunItem | undefined> {
    this.#requests.tableReads++;
    const { Item } = await tableClient().send(
      new GetItemCommand({ TableName: this.#table, Key: this.#key(runId), ConsistentRead: true }),
    );
    return Item && isWhole(Item) ? decode(Item) : undefined;
  }

  async delete(runId: string): Promise<void> {
    await tableClient().send(new DeleteItemCommand({ TableName: this.#table, Key: this.#key(runId) }));
  }

  /** The latest first. */
  async list(): Promise<RunItem[]> {
    const query = {
      TableName: this.#table,
      KeyConditionExpression: "pk = :runs",
      ExpressionAttributeValues: { ":runs": { S: RUNS_PARTITION } },
      ConsistentRead: true,
      ReturnConsumedCapacity: "TOTAL" as const,
    };
    const runs: RunItem[] = [];
    for await (const { Items = [], ConsumedCapacity } of paginateQuery({ client: tableClient() }, query)) {
      this.#requests.tableReads += ConsumedCapacity?.CapacityUnits ?? 1;
      runs.push(...Items.filter(isWhole).map(decode));
    }
    return runs.sort((a, b) => b.startedAt.localeCompare(a.startedAt));
  }

  async summaries(): Promise<RunSummary[]> {
    return (await this.list()).flatMap(({ summary }) => summary ?? []);
  }
}
