// The interfaces through which an analysis reaches storage.

/** A file as it was when first seen. Reading it fails if it has changed since. */
export interface StoredFile {
  /** A path, or an s3:// URI. */
  uri: string;
  size: number;
  /** The ETag on S3, the modification time on disk. */
  version: string;
}

export interface ByteSource {
  /** Fills the start of `target` and says how many bytes came. 0 means the end. */
  read(target: Uint8Array): Promise<number>;
  close(): Promise<void>;
}

/** A file that is being written, and that nobody sees until it is committed. */
export interface Draft {
  write(bytes: Uint8Array): Promise<void>;
  /** Adds a file of the same store without reading it, where the store can do that. */
  copy?(file: StoredFile): Promise<void>;
  /** Does all that can still fail for lack of room. */
  finish(): Promise<void>;
  commit(): Promise<void>;
  discard(): Promise<void>;
}

/** Inputs and results: files on disk, or objects in S3. */
export interface ObjectStore {
  stat(uri: string): Promise<StoredFile>;
  /** The file itself, or those below a folder that end in `suffix`, by path. Names that begin with a dot are left out. */
  list(uri: string, suffix?: string): Promise<StoredFile[]>;
  /** The bytes from `start` up to, not including, `end`. */
  open(file: StoredFile, start: number, end: number): ByteSource;
  /** Whether another thread can read the file from disk by itself. If so, it is taken to read this range. */
  handOver?(file: StoredFile, range: ByteRange): boolean;
  create(uri: string): Promise<Draft>;
}

/** From `start` up to, not including, `end`. */
export interface ByteRange {
  start: number;
  end: number;
}

/** What the steps of one run hand to each other. Putting a key again replaces its value whole. */
export interface PartialStore {
  put(key: string, bytes: Uint8Array): Promise<void>;
  /**
   * With a range, only those bytes of the value, or as many of them as it has. A store may put them at the start of
   * `room`, if they fit, and so spare fresh memory.
   */
  get(key: string, range?: ByteRange, room?: Uint8Array): Promise<Uint8Array | undefined>;
}

/** A stretch of a result file, written by a task. */
export interface Piece {
  key: string;
  bytes: number;
}

export interface PieceStore {
  /** The chunks must stay unchanged afterwards. Putting a key again replaces its piece whole. */
  put(key: string, chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): Promise<Piece>;
  /** A piece can be appended once. */
  appendTo(draft: Draft, piece: Piece): Promise<void>;
}
