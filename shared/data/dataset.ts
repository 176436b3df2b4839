/** Labelled examples, one after another. */
export interface Rows {
  /** Bytes are pixels, and enter a model as pixel / 255. Floats enter as they are. */
  readonly features: Uint8Array | Float32Array;
  /** An index into the task's classes for each row. */
  readonly labels: Uint16Array;
}

/** What a model takes and gives. */
export interface Task {
  /** Of one example: `[features]` for a table, `[height, width, channels]` for an image. */
  readonly shape: number[];
  readonly classes: string[];
}

export interface Dataset {
  readonly name: string;
  readonly task: Task;
  readonly train: Rows;
  readonly test: Rows;
}

/** Rows as a model takes them. */
export interface Batch {
  readonly inputs: Float32Array;
  readonly labels: Uint16Array;
}

/** A file that a user gave, with its path inside the folder or archive that it came in. */
export interface DataFile {
  readonly path: string;
  readonly bytes: Uint8Array;
}
