import type { Task } from "./task.ts";

export type { Task };

/** For each row, an index into the task's classes or, in a regression, its scaled value. */
export type Labels = Uint16Array | Float32Array;

/** Labelled examples, one after another. */
export interface Rows {
  /** Bytes are pixels, and enter a model as pixel / 255. Floats enter as they are, but for packed words. */
  readonly features: Uint8Array | Float32Array;
  readonly labels: Labels;
}

export interface Dataset {
  readonly name: string;
  readonly task: Task;
  readonly train: Rows;
  readonly test: Rows;
  /** True when the test rows were set aside by us, and did not come as a set of their own. */
  readonly heldOut?: boolean;
  readonly summary?: DataSummary;
  /** The architecture of the task's extractor, with its weights. */
  readonly extractor?: string;
}

/** What was understood of a user's files. */
export interface DataSummary {
  /** Training and test rows together. */
  readonly rows: number;
  /** Of a table, the names of the columns that the model uses. */
  readonly features: string[];
  /** The rows of each class. */
  readonly classes: Record<string, number>;
  /** Cells with no value, in the columns that the model uses. */
  readonly missing: number;
  readonly warnings: string[];
  readonly table?: TablePreview;
}

export interface TablePreview {
  readonly header: string[];
  /** An index into the header. */
  readonly label: number;
  /** What was understood of each column, in a few words. */
  readonly roles: string[];
  readonly firstRows: string[][];
}

/** Examples to predict, encoded as the task's training rows were. */
export interface Examples {
  readonly features: Rows["features"];
  readonly count: number;
  /** The file that each example came from, where each has its own. */
  readonly names?: string[];
  readonly warnings: string[];
}

/** A device's own rows, encoded as a published task asks. */
export interface OwnRows {
  readonly rows: Rows;
  readonly warnings: string[];
}

/** Rows as a trainer takes them. */
export interface Batch {
  readonly inputs: Float32Array;
  readonly labels: Labels;
  /** Decides the dropout masks. Without it, nothing is dropped. */
  readonly seed?: number;
  /** With it, a trainer gives no loss, and the sum of the rows' own gradients, each cut to at most this length. */
  readonly clip?: number;
}

/** A file that a user gave, with its path inside the folder or archive that it came in. */
export interface DataFile {
  readonly path: string;
  readonly bytes: Uint8Array;
}
