// Reaches a bucket wherever it lies and whoever owns it: in another region, public, or paid for by its readers.
import { HeadBucketCommand, S3Client, type S3ClientConfig } from "@aws-sdk/client-s3";
import { CLIENT_CONFIG, lacksCredentials, statusOf } from "../clients.ts";

/** Any region says where a bucket is. */
const REGION_TO_ASK = "us-east-1";

const MODES = {
  signed: {},
  anonymous: { credentials: { accessKeyId: "", secretAccessKey: "" }, signer: { sign: async (request) => request } },
  /** For uploads that take hours: outlasts a link that is down for a minute. They bring checksums of their own. */
  persistent: { maxAttempts: 14, requestChecksumCalculation: "WHEN_REQUIRED" },
} satisfies Record<string, S3ClientConfig>;
type Mode = keyof typeof MODES;

export type Sender = Pick<S3Client, "send">;

const clients = new Map<string, S3Client>();
const regions = new Map<string, string>();
const publicBuckets = new Set<string>();
const paidBuckets = new Set<string>();
let configuredRegion: Promise<string | undefined> | undefined;

/** The region of the user's settings, or of the function. */
export function homeRegion(): Promise<string | undefined> {
  configuredRegion ??= new S3Client(CLIENT_CONFIG).config.region().catch(() => undefined);
  return configuredRegion;
}

/** Agrees to pay for reading from these requester-pays buckets. FANSEQ_REQUESTER_PAYS agrees for all. */
export function payFor(buckets: string[]): void {
  for (const bucket of buckets) paidBuckets.add(bucket);
}

function clientIn(region: string, mode: Mode): S3Client {
  const client =
    clients.get(`${region} ${mode}`) ??
    new S3Client({ ...CLIENT_CONFIG, region, responseChecksumValidation: "WHEN_REQUIRED", ...MODES[mode] });
  clients.set(`${region} ${mode}`, client);
  return client;
}

function regionIn(error: unknown): string | undefined {
  return (error as { $response?: { headers?: Record<string, string> } }).$response?.headers?.["x-amz-bucket-region"];
}

/** A bucket's region is remembered. The SDK's own following of redirects asks the wrong region first, every time. */
export function senderTo(bucket: string, mode: Mode = "signed"): Sender {
  async function send(command: Parameters<S3Client["send"]>[0]): Promise<unknown> {
    const asked = regions.get(bucket) ?? (await homeRegion()) ?? REGION_TO_ASK;
    try {
      return await clientIn(asked, mode).send(command);
    } catch (error) {
      const region = regionIn(error) ?? asked;
      if (region === asked) throw error;
      regions.set(bucket, region);
      return clientIn(region, mode).send(command);
    }
  }
  return { send } as Sender;
}

function isRefusal(error: unknown): boolean {
  return statusOf(error) === 403 || statusOf(error) === 400 || lacksCredentials(error);
}

/**
 * Makes a request that only reads, with the user's credentials or else with none. Even a public bucket refuses
 * credentials that have expired, or whose own policy does not name it.
 */
export async function readFrom<T>(
  Bucket: string,
  ask: (sender: Sender, target: { Bucket: string; RequestPayer?: "requester" }) => Promise<T>,
): Promise<T> {
  const pays = paidBuckets.has(Bucket) || /^(1|true|yes)$/i.test(process.env.FANSEQ_REQUESTER_PAYS ?? "");
  const refusals: Partial<Record<Mode, unknown>> = {};
  const modes: Mode[] = publicBuckets.has(Bucket) ? ["anonymous", "signed"] : ["signed", "anonymous"];
  for (const mode of modes) {
    try {
      const RequestPayer = pays && mode === "signed" ? "requester" : undefined;
      const reply = await ask(senderTo(Bucket, mode), { Bucket, RequestPayer });
      if (mode === "anonymous") publicBuckets.add(Bucket);
      return reply;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      refusals[mode] = error;
    }
  }
  throw refusals.signed;
}

/** S3 tells this even to those whom it refuses all else. */
export async function regionOf(bucket: string): Promise<string | undefined> {
  const told = await readFrom(bucket, (sender) => sender.send(new HeadBucketCommand({ Bucket: bucket }))).then(
    ({ BucketRegion }) => BucketRegion,
    regionIn,
  );
  return told ?? regions.get(bucket);
}
