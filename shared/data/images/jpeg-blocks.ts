// A JPEG stores the mean of each 8 × 8 block as the block's first ("DC") coefficient. Reading only those gives the
// picture at an eighth of its size, and the full size is never in memory. The format is ITU-T T.81.

import { range, sum } from "../../lists.ts";
import type { Size } from "./bitmap.ts";
import { BitReader, DAMAGED, type HuffmanTable, huffmanTable, LONGEST_CODE } from "./jpeg-bits.ts";
import * as jpeg from "./jpeg-segments.ts";

const BLOCK_SIDE = 8;
const COEFFICIENTS = BLOCK_SIDE ** 2;
const MOST_SAMPLING = 4;
const AC_TABLES = 0x10;
const SIXTEEN_ZEROS = 0xf0;

export interface Frame extends Size {
  readonly isProgressive: boolean;
  readonly bitsPerSample: number;
  /** `across` and `down` count a component's blocks in one minimum coded unit. */
  readonly components: { id: number; across: number; down: number; quantisationTable: number }[];
}

/** One component, with a value for each block. Its size is fractional where the last blocks overhang the picture. */
export interface Plane extends Size {
  readonly stride: number;
  readonly values: Int16Array;
  /** A value times this is the block's mean, from −128 to 127. Unset until a scan has held the component. */
  step?: number;
}

type Component = Frame["components"][number] & Plane;

/** What the segments so far have defined. */
interface Tables {
  readonly huffman: Map<number, Uint8Array>;
  readonly dcQuantisers: Map<number, number>;
  restartInterval: number;
}

export function readFrame(bytes: Uint8Array): Frame {
  const kinds = [jpeg.BASELINE_FRAME, jpeg.EXTENDED_FRAME, jpeg.PROGRESSIVE_FRAME];
  const frame = jpeg.headerSegments(bytes).find(({ marker }) => kinds.includes(marker));
  if (!frame) throw new Error("it has no frame of a supported kind");
  const view = jpeg.viewOf(frame.body);
  return {
    isProgressive: frame.marker === jpeg.PROGRESSIVE_FRAME,
    bitsPerSample: view.getUint8(0),
    height: view.getUint16(1),
    width: view.getUint16(3),
    components: range(view.getUint8(5)).map((index) => {
      const [id, sampling, quantisationTable] = frame.body.subarray(6 + 3 * index);
      return { id, across: sampling >> 4, down: sampling & 15, quantisationTable };
    }),
  };
}

export function readBlockMeans(bytes: Uint8Array, frame: Frame): Required<Plane>[] {
  const components = allocate(frame);
  const tables: Tables = { huffman: new Map(), dcQuantisers: new Map(), restartInterval: 0 };
  for (const { marker, body, end } of jpeg.segments(bytes)) {
    if (marker === jpeg.HUFFMAN_TABLES) defineHuffmanTables(body, tables);
    else if (marker === jpeg.QUANTISATION_TABLES) defineQuantisers(body, tables);
    else if (marker === jpeg.RESTART_INTERVAL) tables.restartInterval = jpeg.viewOf(body).getUint16(0);
    else if (marker === jpeg.START_OF_SCAN) readScan(body, new BitReader(bytes, end), frame, components, tables);
    else if (marker === jpeg.END_OF_IMAGE) return components.map((plane) => ({ ...plane, step: present(plane.step) }));
  }
  throw new Error(DAMAGED);
}

function allocate({ width, height, components }: Frame): Component[] {
  const factors = components.flatMap(({ across, down }) => [across, down]);
  if (factors.some((factor) => factor < 1 || factor > MOST_SAMPLING)) throw new Error(DAMAGED);
  const unitWidth = BLOCK_SIDE * Math.max(...components.map(({ across }) => across));
  const unitHeight = BLOCK_SIDE * Math.max(...components.map(({ down }) => down));
  return components.map((component) => {
    const { across, down } = component;
    const stride = Math.ceil(width / unitWidth) * across;
    const values = new Int16Array(stride * Math.ceil(height / unitHeight) * down);
    return { ...component, width: (width * across) / unitWidth, height: (height * down) / unitHeight, stride, values };
  });
}

function defineHuffmanTables(body: Uint8Array, { huffman }: Tables): void {
  for (let at = 0; at < body.length;) {
    const symbolsAt = at + 1 + LONGEST_CODE;
    const end = symbolsAt + sum([...body.subarray(at + 1, symbolsAt)]);
    huffman.set(body[at], body.subarray(at + 1, end));
    at = end;
  }
}

function defineQuantisers(body: Uint8Array, { dcQuantisers }: Tables): void {
  for (let at = 0; at < body.length;) {
    const isWide = body[at] >> 4 !== 0;
    dcQuantisers.set(body[at] & 15, isWide ? jpeg.viewOf(body).getUint16(at + 1) : body[at + 1]);
    at += 1 + COEFFICIENTS * (isWide ? 2 : 1);
  }
}

function readScan(header: Uint8Array, reader: BitReader, frame: Frame, all: Component[], tables: Tables): void {
  const count = header[0];
  const [firstCoefficient, , approximation] = header.subarray(1 + 2 * count);
  if (frame.isProgressive && firstCoefficient > 0) return;
  // A progressive file sends the high bits first, and then refines them a bit at a time.
  const [isRefinement, shift] = frame.isProgressive ? [approximation >> 4 !== 0, approximation & 15] : [false, 0];
  const table = (key: number) => huffmanTable(present(tables.huffman.get(key)));
  const parts = range(count).map((index) => {
    const [id, selectors] = header.subarray(1 + 2 * index);
    const component = present(all.find((one) => one.id === id));
    component.step ??= present(tables.dcQuantisers.get(component.quantisationTable)) / BLOCK_SIDE;
    return {
      ...component,
      // A component that has a scan to itself comes block by block.
      ...(count === 1 && { across: 1, down: 1 }),
      dc: isRefinement ? undefined : table(selectors >> 4),
      ac: frame.isProgressive ? undefined : table(AC_TABLES | (selectors & 15)),
      previous: 0,
    };
  });

  const columns = Math.ceil(parts[0].width / parts[0].across);
  const units = columns * Math.ceil(parts[0].height / parts[0].down);
  for (let unit = 0; unit < units; unit++) {
    if (unit > 0 && tables.restartInterval > 0 && unit % tables.restartInterval === 0) {
      reader.restart();
      for (const part of parts) part.previous = 0;
    }
    for (const part of parts) {
      const { across, down, stride, values, dc, ac } = part;
      const corner = Math.floor(unit / columns) * down * stride + (unit % columns) * across;
      for (let block = 0; block < across * down; block++) {
        const at = corner + Math.floor(block / across) * stride + (block % across);
        if (dc) values[at] = (part.previous += reader.signed(reader.symbol(dc))) << shift;
        else values[at] |= reader.bits(1) << shift;
        if (ac) skipDetail(reader, ac);
      }
    }
  }
}

/** Passes over a block's other 63 coefficients. Each symbol is a count of zeros and the next value's length. */
function skipDetail(reader: BitReader, table: HuffmanTable): void {
  for (let coefficient = 1; coefficient < COEFFICIENTS; coefficient++) {
    const symbol = reader.symbol(table);
    if ((symbol & 15) === 0 && symbol !== SIXTEEN_ZEROS) return;
    coefficient += symbol >> 4;
    reader.bits(symbol & 15);
  }
}

function present<T>(value: T | undefined): T {
  if (value === undefined) throw new Error(DAMAGED);
  return value;
}
