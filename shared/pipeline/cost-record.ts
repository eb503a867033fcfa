// The shape of "cost" in run.json, and of the requests that a task records.

export interface Requests {
  /** GET and HEAD. */
  s3Reads: number;
  /** PUT, POST and LIST. */
  s3Writes: number;
  /** DynamoDB's units: 4 KB for a consistent read, and 1 KB for a write. */
  tableReads: number;
  tableWrites: number;
}

export const ARCHITECTURES = ["arm64", "x86_64"] as const;
export type Architecture = (typeof ARCHITECTURES)[number];

export type Basis = "measured" | "modelled";

/** What the data costs by where it lies, whatever works on it. */
export const DATA_SERVICES = ["S3 storage", "Data transfer"] as const;
export const SERVICES = ["Lambda", "Step Functions", "S3", "DynamoDB", "CloudWatch Logs", ...DATA_SERVICES] as const;

/** Where a run's inputs lie, and where its results go. */
export interface Placement {
  /** The inputs in the stack's own bucket, and those of them that `--aws` puts there. */
  storedBytes: number;
  uploadedBytes: number;
  /** The share of the inputs' bytes that lies in another region than the stack. */
  foreignShare: number;
  downloadsResults: boolean;
}

export interface BillItem {
  service: (typeof SERVICES)[number];
  item: string;
  quantity: number;
  usd: number;
  /** How the quantity was found. */
  basis: Basis;
}

export interface Bill {
  usd: number;
  items: BillItem[];
}

export interface Setup {
  memoryMb: number;
  architecture: Architecture;
  concurrency: number;
}

/** What the planner expected of a run on AWS. */
export interface Expectation {
  seconds: number;
  usd: number;
  /** Before earlier runs corrected it, so that corrections do not feed on each other. */
  uncorrectedTaskSeconds: number;
  probeSeconds: number;
}

export interface RunCost extends Bill {
  /** A run on AWS is measured. For a local one, the cost of the same tasks on a stack with default settings is modelled. */
  basis: Basis;
  pricesDated: string;
  setup: Setup;
  /** The time on AWS, and the time of all tasks added up. */
  seconds: number;
  taskSeconds: number;
  predicted?: Expectation;
  /** A record of version 1 lacks it, and its bill has neither storage nor transfer. */
  placement?: Placement;
}
