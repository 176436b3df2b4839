import { range } from "../../lists.ts";

interface Layout {
  /** Luma blocks across and down for each chroma block. */
  sampling?: [number, number];
  components?: number;
  restartInterval?: number;
  progressive?: boolean;
}

/** Gives a component's level, from 0 to 255, at a point whose coordinates run from 0 to 1. */
type Paint = (x: number, y: number, component: number) => number;

const word = (value) => [value >> 8, value & 255];
const segment = (marker, body) => [255, marker, ...word(body.length + 2), ...body];
const binary = (value, length) => (length > 0 ? value.toString(2).padStart(length, "0") : "");
/** Every code has 4 bits, and is its symbol's index. */
const huffman = (id, symbols) => [id, ...range(16).map((at) => (at === 3 ? symbols.length : 0)), ...symbols];

/** A JPEG of flat blocks, in the layouts that cameras write and jpeg-js cannot. */
export function blockJpeg(width: number, height: number, paint: Paint, layout: Layout = {}): Uint8Array {
  const { sampling = [1, 1], components = 3, restartInterval = 0, progressive = false } = layout;
  const ids = range(components);
  const factors = (id) => (id === 0 ? sampling : [1, 1]);
  const extent = (id) => [width, height].map((side, axis) => (side * factors(id)[axis]) / (8 * sampling[axis]));

  function scan(members: number[], high: number, low: number): number[] {
    const shape = (id) => (members.length > 1 ? factors(id) : [1, 1]);
    const [columns, rows] = extent(members[0]).map((blocks, axis) => Math.ceil(blocks / shape(members[0])[axis]));
    const intervals: string[] = [];
    let previous = [];
    for (const unit of range(columns * rows)) {
      if (unit % (restartInterval || Infinity) === 0) {
        intervals.push("");
        previous = [0, 0, 0];
      }
      for (const id of members) {
        const [[across, down], [wide, tall]] = [shape(id), extent(id)];
        for (const block of range(across * down)) {
          const x = (unit % columns) * across + (block % across);
          const y = Math.floor(unit / columns) * down + Math.floor(block / across);
          const value = (Math.round(paint((x + 0.5) / wide, (y + 0.5) / tall, id)) - 128) >> low;
          const step = value - previous[id];
          const length = 32 - Math.clz32(Math.abs(step));
          const code = binary(length, 4) + binary(step < 0 ? step + 2 ** length - 1 : step, length);
          intervals[intervals.length - 1] += high ? value & 1 : code + (progressive ? "" : "0000");
          previous[id] = value;
        }
      }
    }
    const data = intervals.flatMap((bits, at) => [
      ...(at > 0 ? [255, 0xd0 + ((at - 1) % 8)] : []),
      ...bits.match(/.{1,8}/g).flatMap((byte) => (byte.includes("0") ? parseInt(byte.padEnd(8, "1"), 2) : [255, 0])),
    ]);
    const header = [members.length, ...members.flatMap((id) => [id + 1, 0]), 0, progressive ? 0 : 63, 16 * high + low];
    return [...segment(0xda, header), ...data];
  }

  const specs = ids.flatMap((id) => [id + 1, 16 * factors(id)[0] + factors(id)[1], 0]);
  return Uint8Array.from([
    ...[255, 0xd8],
    ...segment(0xdb, [0, ...range(64).fill(8)]),
    ...segment(progressive ? 0xc2 : 0xc0, [8, ...word(height), ...word(width), components, ...specs]),
    ...segment(0xc4, [...huffman(0, range(12)), ...huffman(16, [0])]),
    ...segment(0xdd, word(restartInterval)),
    ...(progressive
      ? [...ids.flatMap((id) => scan([id], 0, 2)), ...scan(ids, 2, 1), ...scan(ids, 1, 0)]
      : scan(ids, 0, 0)),
    ...[255, 0xd9],
  ]);
}
