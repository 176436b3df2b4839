import type { Matrix } from "ml-matrix";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { useColourScheme } from "../common/colour-scheme.ts";
import { formatValue } from "./numbers.ts";
import { cssColour, paint, type Palette, PALETTES } from "./paint.ts";

/** What the rows, or the columns, of a matrix stand for. */
export interface Axis {
  readonly label: string;
  name(index: number): string;
  /** Whether this row or column belongs to a straggler, and is drawn grey. */
  isAbsent?(index: number): boolean;
}

interface HeatMapProps {
  readonly symbol: string;
  readonly title: string;
  readonly caption: string;
  readonly matrix: Matrix;
  readonly rows: Axis;
  readonly columns: Axis;
  readonly blocks?: number;
  /** The colour scale reaches at least this far, so that small values look small. */
  readonly leastLimit?: number;
}

export function HeatMap({ symbol, title, caption, matrix, rows, columns, blocks = 1, leastLimit = 0 }: HeatMapProps) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [pointer, setPointer] = useState<{ x: number; y: number }>();
  const palette = PALETTES[useColourScheme()];
  const limit = useMemo(() => Math.max(leastLimit, matrix.max(), -matrix.min()) || 1, [matrix, leastLimit]);

  useEffect(() => {
    const element = canvas.current;
    if (!element) return;
    const isAbsent = (row: number, column: number) => Boolean(rows.isAbsent?.(row) || columns.isAbsent?.(column));
    // An observer is also called once when it starts.
    const observer = new ResizeObserver(() => paint(element, { matrix, limit, blocks, palette, isAbsent }));
    observer.observe(element);
    return () => observer.disconnect();
  }, [matrix, limit, blocks, palette, rows, columns]);

  function point({ offsetX, offsetY, currentTarget }: MouseEvent & { currentTarget: HTMLElement }) {
    setPointer({ x: offsetX / currentTarget.clientWidth, y: offsetY / currentTarget.clientHeight });
  }

  function reading({ x, y }: { x: number; y: number }) {
    const [row, column] = [indexAt(y, matrix.rows), indexAt(x, matrix.columns)];
    // Shifting by its own share of the way across keeps the tip inside the map.
    const style = { left: `${100 * x}%`, top: `${100 * y}%`, translate: `${-100 * x}% -130%` };
    return (
      <span role="tooltip" style={style}>
        {rows.name(row)}, {columns.name(column)}: <b>{formatValue(matrix.get(row, column))}</b>
      </span>
    );
  }

  return (
    <figure class="card heat-map">
      <h2>
        <var>{symbol}</var> {title}
      </h2>
      <p class="faint">{caption}</p>
      <div class="axes">
        <span class="rows">← {rows.label}</span>
        <span class="columns">{columns.label} →</span>
        <div class="cells">
          <canvas
            ref={canvas}
            role="img"
            aria-label={`${symbol}, ${matrix.rows} by ${matrix.columns}`}
            onPointerMove={point}
            onClick={point}
            onPointerLeave={() => setPointer(undefined)}
          />
          {pointer && reading(pointer)}
        </div>
      </div>
      <Legend palette={palette} limit={limit} />
    </figure>
  );
}

function indexAt(fraction: number, count: number): number {
  return Math.min(count - 1, Math.max(0, Math.floor(fraction * count)));
}

function Legend({ palette: { negative, zero, positive }, limit }: { palette: Palette; limit: number }) {
  const stops = [negative, zero, positive].map(cssColour);
  return (
    <div class="scale faint">
      {formatValue(-limit, 2)}
      <span style={{ background: `linear-gradient(to right, ${stops.join(", ")})` }} />
      {formatValue(limit, 2)}
    </div>
  );
}
