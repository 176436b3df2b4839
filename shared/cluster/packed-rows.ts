import { deflateSync, inflateSync, strFromU8, strToU8 } from "fflate";
import { z } from "zod";
import { bytesOf } from "../bytes.ts";
import type { Dataset, Rows } from "../data/dataset.ts";
import { concatRows, sliceRows, widthOf } from "../data/rows.ts";
import { seal, unseal, WireError } from "../wire/envelope.ts";

/** Packed rows may unpack to no more than this. It is checked before anything is allocated. */
const MAX_ROWS_BYTES = 16 * 2 ** 20;
/** Higher levels take twice as long to save a tenth. */
const COMPRESSION_LEVEL = 1;

const layout = z.object({
  type: z.enum(["pixels", "floats"]),
  count: z.int().positive(),
  width: z.int().positive(),
  /** Whether the labels are a regression's floats. */
  values: z.boolean().optional(),
  payload: z.custom<Uint8Array>(),
});
type Layout = z.output<typeof layout>;

/** It has no rows if it only describes a task. */
const packedDataset = layout.extend({ count: z.int(), width: z.int(), trainRows: z.int() });

/** Compresses rows for the wire. */
export function packRows(rows: Rows): Uint8Array {
  const flat = flatten(rows);
  return seal({ ...flat, payload: deflateSync(flat.payload, { level: COMPRESSION_LEVEL }) });
}

/** @throws WireError unless `packRows` made the bytes. */
export function unpackRows(bytes: Uint8Array): Rows {
  const packed = unseal(layout, bytes);
  const length = rowBytes(packed);
  if (length > MAX_ROWS_BYTES) throw new WireError("a piece of a shard is too large");
  const payload = inflateUpTo(packed.payload, length);
  if (payload?.length !== length) throw new WireError("a piece of a shard is damaged");
  return unflatten({ ...packed, payload });
}

/** A whole dataset as one file, for handing it between this program's own processes. */
export function packDataset({ train, test, ...about }: Dataset): Uint8Array {
  // The description of a wide table would not fit in the header, so it follows the rows.
  const description = strToU8(JSON.stringify(about));
  const packed = { ...flatten(concatRows([train, test]), description), trainRows: train.labels.length };
  return seal(packed);
}

export function unpackDataset(bytes: Uint8Array): Dataset {
  const { trainRows, ...flat } = unseal(packedDataset, bytes);
  const about = JSON.parse(strFromU8(flat.payload.subarray(rowBytes(flat)))) as Omit<Dataset, "train" | "test">;
  const rows = unflatten(flat);
  return { ...about, train: sliceRows(rows, 0, trainRows), test: sliceRows(rows, trainRows, flat.count) };
}

/** Nothing if the bytes are damaged. */
export function inflateUpTo(bytes: Uint8Array, length: number): Uint8Array | undefined {
  try {
    return inflateSync(bytes, { out: new Uint8Array(length) });
  } catch {
    return undefined;
  }
}

function featureBytes({ type, count, width }: Layout): number {
  return count * width * (type === "pixels" ? 1 : 4);
}

function rowBytes(flat: Layout): number {
  return featureBytes(flat) + (flat.values ? 4 : 2) * flat.count;
}

function flatten(rows: Rows, trailer: Uint8Array = new Uint8Array()): Layout {
  const { features, labels } = rows;
  const payload = new Uint8Array(features.byteLength + labels.byteLength + trailer.length);
  payload.set(bytesOf(features));
  payload.set(bytesOf(labels), features.byteLength);
  payload.set(trailer, payload.length - trailer.length);
  const type = features instanceof Uint8Array ? "pixels" : "floats";
  return {
    type,
    count: labels.length,
    width: widthOf(rows),
    values: labels instanceof Float32Array || undefined,
    payload,
  };
}

function unflatten(flat: Layout): Rows {
  const features = flat.payload.subarray(0, featureBytes(flat));
  // Typed arrays need an aligned start, which a copy has.
  const copy = (bytes: Uint8Array) => new Uint8Array(bytes).buffer;
  return {
    features: flat.type === "pixels" ? features : new Float32Array(copy(features)),
    labels: new (flat.values ? Float32Array : Uint16Array)(
      copy(flat.payload.subarray(features.length, rowBytes(flat))),
    ),
  };
}
