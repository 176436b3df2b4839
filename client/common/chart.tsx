import { useEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import "./chart.css";
import { useColourScheme } from "./colour-scheme.ts";

const WHOLE_STEPS = [1, 10, 100, 1e3, 1e4, 1e5, 1e6].flatMap((power) => [power, 2 * power, 5 * power]);
const DOT_PX = { few: 12, many: 6 };
const MANY_DOTS = 40;

export interface Series {
  readonly label: string;
  /** Any CSS colour. One such as `var(--accent)` follows the colour scheme. */
  readonly colour: string;
  /** Lengths of dash and gap in pixels. Solid if left out. */
  readonly dash?: readonly number[];
  /** Draws a dot at each value, and no line. */
  readonly dots?: boolean;
  /** Ascending. Each series has its own. */
  readonly x: readonly number[];
  /** The line passes over a null. */
  readonly y: readonly (number | null)[];
}

interface ChartProps {
  /** What a screen reader calls the chart. */
  readonly title: string;
  readonly series: readonly Series[];
  readonly xLabel: string;
  readonly yLabel?: string;
  readonly formatY?: (value: number) => string;
  /** Whether x counts something, so that ticks fall on whole numbers only. */
  readonly wholeX?: boolean;
  /** Whether the y axis starts at zero. */
  readonly fromZero?: boolean;
  /** Where an axis that starts at zero ends. By default, just above the largest value. */
  readonly mostY?: number;
}

function formatNumber(value: number): string {
  return String(Number(value.toPrecision(4)));
}

/** A line chart that fills its container. New values are cheap, since only a change of looks rebuilds it. */
export function Chart(props: ChartProps) {
  const { title, series, xLabel, yLabel, wholeX, fromZero, mostY, formatY = formatNumber } = props;
  const host = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>();
  const format = useRef(formatY);
  format.current = formatY;
  const [cursorX, setCursorX] = useState<number>();
  const seriesLooks = series.map(({ colour, dash, dots }) => [colour, dash, dots]);
  const looks = JSON.stringify([useColourScheme(), xLabel, yLabel, wholeX, fromZero, mostY, seriesLooks]);

  useEffect(() => {
    const element = host.current;
    if (!element) return;
    const options = plotOptions(element, { ...props, formatY: (value) => format.current(value) }, setCursorX);
    const chart = (plot.current = new uPlot(options, align(series), element));
    const observer = new ResizeObserver(() => chart.setSize(sizeOf(element)));
    observer.observe(element);
    return () => {
      observer.disconnect();
      chart.destroy();
    };
  }, [looks]);
  useEffect(() => plot.current?.setData(align(series)), [series]);

  return (
    <div class="chart">
      <div class="chart-area">
        <div ref={host} class="chart-plot" role="img" aria-label={title} />
        {cursorX !== undefined && (
          <div class="chart-readout">
            <b>
              {xLabel}: {formatNumber(cursorX)}
            </b>
            {series.map((line) => {
              const value = valueAt(line, cursorX);
              return value !== null && <Key line={line} text={`${line.label}: ${formatY(value)}`} />;
            })}
          </div>
        )}
      </div>
      <div class="chart-legend">{series.length > 1 && series.map((line) => <Key line={line} text={line.label} />)}</div>
    </div>
  );
}

function Key({ line: { colour, dash, dots }, text }: { line: Series; text: string }) {
  return (
    <span class="chart-key">
      <svg width="24" height="12" aria-hidden="true" style={{ color: colour }}>
        {dots ? (
          <circle cx="12" cy="6" r="5" fill="currentColor" />
        ) : (
          <path d="M0 6H24" stroke="currentColor" stroke-width="2" stroke-dasharray={dash?.join(" ")} />
        )}
      </svg>
      {text}
    </span>
  );
}

/** The last value at or before `at`, or null outside the series' span. */
function valueAt({ x, y }: Series, at: number): number | null {
  return at <= x[x.length - 1] ? (y[x.findLastIndex((value) => value <= at)] ?? null) : null;
}

/** uPlot wants one x axis for all series, and cannot scale to a value that is not finite. */
function align(series: readonly Series[]): uPlot.AlignedData {
  const finite = (value: number | null) => (Number.isFinite(value) ? value : null);
  return series.length > 0 ? uPlot.join(series.map(({ x, y }) => [[...x], y.map(finite)])) : [[]];
}

function sizeOf({ clientWidth, clientHeight }: HTMLElement) {
  return { width: clientWidth, height: clientHeight };
}

/** A canvas knows no `var(…)`, so the colour is worked out on an element. */
function resolveColour(element: HTMLElement, colour: string): string {
  element.style.color = colour;
  return getComputedStyle(element).color;
}

function plotOptions(
  element: HTMLElement,
  { series, xLabel, yLabel, formatY = formatNumber, wholeX, fromZero, mostY }: ChartProps,
  onCursor: (x: number | undefined) => void,
): uPlot.Options {
  // Lettering and lines follow the CSS font size, so that a page can enlarge a chart for a projector.
  const { fontSize, fontFamily } = getComputedStyle(element);
  const em = Math.round(parseFloat(fontSize));
  const font = `${em}px ${fontFamily}`;
  const axis: uPlot.Axis = {
    stroke: resolveColour(element, "var(--faint)"),
    grid: { stroke: resolveColour(element, "var(--line)"), width: 1 },
    ticks: { show: false },
    font,
    labelFont: font,
    labelSize: 1.4 * em,
  };
  const lines = series.map(({ colour, dash, dots = false, x }): uPlot.Series => {
    const stroke = resolveColour(element, colour);
    return {
      stroke,
      width: dots ? 0 : em / 6,
      dash: dash?.map((length) => length * devicePixelRatio),
      spanGaps: true,
      points: { show: dots, size: x.length > MANY_DOTS ? DOT_PX.many : DOT_PX.few, width: 1, fill: stroke },
    };
  });
  return {
    ...sizeOf(element),
    padding: [12, 16, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false } },
    scales: {
      x: { time: false, range: (_plot, least, most) => [least, most > least ? most : least + 1] },
      y: fromZero ? { range: (_plot, _least, most) => [0, mostY ?? (most > 0 ? 1.05 * most : 1)] } : {},
    },
    axes: [
      { ...axis, label: xLabel, size: 1.8 * em, ...(wholeX && { incrs: WHOLE_STEPS }) },
      { ...axis, label: yLabel, size: 3.6 * em, values: (_plot, ticks) => ticks.map((tick) => formatY(tick)) },
    ],
    series: [{}, ...lines],
    hooks: { setCursor: [({ cursor, data }) => onCursor(data[0][cursor.idx ?? -1])] },
  };
}
