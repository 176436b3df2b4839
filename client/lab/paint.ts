import type { Matrix } from "ml-matrix";

type Rgb = readonly [number, number, number];

export interface Palette {
  readonly negative: Rgb;
  readonly zero: Rgb;
  readonly positive: Rgb;
  /** A straggler's entries, whatever their sign. */
  readonly absent: Rgb;
}

/** Orange against blue, which every common kind of colour blindness tells apart. */
export const PALETTES: Record<"light" | "dark", Palette> = {
  light: { negative: [230, 126, 14], zero: [240, 242, 246], positive: [24, 88, 196], absent: [186, 191, 200] },
  dark: { negative: [245, 160, 60], zero: [37, 43, 54], positive: [110, 168, 255], absent: [84, 91, 104] },
};

/** Cells smaller than these, in CSS pixels, have no room for a gap around them, or for their value. */
const LEAST_GAPPED_PX = 6;
const LEAST_LABELLED = { width: 34, height: 15 };
const BLOCK_RULE_PX = 1.5;
/** Black text reads better than white on a colour brighter than this, out of 255. */
const BRIGHT = 135;

export interface Picture {
  readonly matrix: Matrix;
  /** The size of value that gets the full colour. */
  readonly limit: number;
  /** Rows come in this many equal blocks, with a rule between them. */
  readonly blocks: number;
  readonly palette: Palette;
  readonly isAbsent: (row: number, column: number) => boolean;
}

export function cssColour(colour: Rgb): string {
  return `rgb(${colour.join(" ")})`;
}

function shade({ negative, zero, positive, absent }: Palette, fraction: number, isAbsent: boolean): Rgb {
  const full = isAbsent ? absent : fraction < 0 ? negative : positive;
  const mix = (channel: number) => Math.round(zero[channel] + (full[channel] - zero[channel]) * Math.abs(fraction));
  return [mix(0), mix(1), mix(2)];
}

function inkOn([red, green, blue]: Rgb): string {
  return 0.3 * red + 0.59 * green + 0.11 * blue > BRIGHT ? "#000" : "#fff";
}

/** Fills the canvas with the matrix. Cell edges fall on device pixels, so that small cells stay sharp. */
export function paint(canvas: HTMLCanvasElement, { matrix, limit, blocks, palette, isAbsent }: Picture): void {
  const { rows, columns } = matrix;
  const [cellWidth, cellHeight] = [canvas.clientWidth / columns, canvas.clientHeight / rows];
  // With fewer pixels than cells some entries would vanish, so the browser is left to scale the canvas down.
  canvas.width = Math.max(columns, Math.round(canvas.clientWidth * devicePixelRatio));
  canvas.height = Math.max(rows, Math.round(canvas.clientHeight * devicePixelRatio));
  const context = canvas.getContext("2d");
  if (!context) return;
  const left = (column: number) => Math.round((column * canvas.width) / columns);
  const top = (row: number) => Math.round((row * canvas.height) / rows);
  const gap = Math.min(cellWidth, cellHeight) >= LEAST_GAPPED_PX ? Math.round(devicePixelRatio) : 0;
  const isLabelled = cellWidth >= LEAST_LABELLED.width && cellHeight >= LEAST_LABELLED.height;
  context.font = `${12 * devicePixelRatio}px Inter, system-ui, sans-serif`;
  context.textAlign = "center";
  context.textBaseline = "middle";

  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const value = matrix.get(row, column);
      const colour = shade(palette, value / limit, isAbsent(row, column));
      context.fillStyle = cssColour(colour);
      context.fillRect(left(column), top(row), left(column + 1) - left(column) - gap, top(row + 1) - top(row) - gap);
      const label = isLabelled ? cellLabel(value) : "";
      if (!label) continue;
      context.fillStyle = inkOn(colour);
      context.fillText(label, left(column + 0.5), top(row + 0.5));
    }
  }

  const rule = Math.round(BLOCK_RULE_PX * devicePixelRatio);
  context.fillStyle = inkOn(palette.zero);
  for (let block = 1; block < blocks; block++)
    context.fillRect(0, top((block * rows) / blocks) - 1, canvas.width, rule);
}

/** Blank for a value that rounds to zero. */
function cellLabel(value: number): string {
  // Single precision drops the rounding in the solve, which would show equal values as 0.37 and 0.38.
  const rounded = Number(Math.fround(value).toFixed(Math.abs(value) < 10 ? 2 : 0));
  return rounded === 0 ? "" : String(rounded).replace("-", "−");
}
