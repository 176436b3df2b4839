import { type ScaleContinuousNumeric, scaleLinear, scaleLog } from "d3-scale";
import type { Figure, Point, Series } from "./figure.ts";

const WIDTH = 720;
const PLOT = { left: 72, right: WIDTH - 24, top: 68, bottom: 380 };
const LEGEND = { top: PLOT.bottom + 70, rowHeight: 21, sampleWidth: 44, charWidth: 7 };
const TICKS = 8;
/** More than this many markers on a line would hide it. */
const MOST_MARKERS = 16;
const INK = { text: "#1a1a1a", faint: "#555", grid: "#e6e6e6", paper: "#fff" };
const DASHES: Record<Series["line"], string> = { solid: "none", dashed: "7 4", dotted: "1.5 3.5" };
/** Okabe and Ito's colours, each with a marker of its own for print and for colour-blind readers. */
const SUBJECTS = [
  { colour: "#0072b2", marker: "M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0Z" },
  { colour: "#d55e00", marker: "M-3.2-3.2h6.4v6.4h-6.4Z" },
  { colour: "#009e73", marker: "M0-4.5L4.2 3h-8.4Z" },
  { colour: "#cc79a7", marker: "M0-4.6L4.6 0L0 4.6L-4.6 0Z" },
  { colour: "#333333", marker: "M0 4.5L4.2-3h-8.4Z" },
];

type Scale = ScaleContinuousNumeric<number, number>;
type Attributes = Record<string, string | number>;

/** A document that stands alone: no script, style sheet or font is fetched. */
export function toSvg(figure: Figure): string {
  const { title, caption, series } = figure;
  const { x, y } = scalesOf(figure);
  const columns = legendColumns(series);
  const height = LEGEND.top + Math.ceil(series.length / columns) * LEGEND.rowHeight;
  const place = ([across, up]: Point): Point => [x(across), y(up)];
  const parts = [
    element("title", {}, escaped(title)),
    element("desc", {}, escaped(caption)),
    element("rect", { width: WIDTH, height, fill: INK.paper }),
    text(title, [PLOT.left, 28], { "font-size": 16, "font-weight": "bold" }),
    text(caption, [PLOT.left, 49], { "font-size": 12, fill: INK.faint }),
    ...xAxis(x, figure),
    ...yAxis(y, figure),
    ...series.map((one) => curve(one, one.points.map(place))),
    ...series.flatMap((one, index) => legendEntry(one, index, columns)),
  ];
  const frame = { xmlns: "http://www.w3.org/2000/svg", role: "img", width: WIDTH, height };
  const font = { "font-family": "Helvetica, Arial, sans-serif", "font-size": 13, fill: INK.text };
  return `${element("svg", { ...frame, viewBox: `0 0 ${WIDTH} ${height}`, ...font }, `\n${parts.join("\n")}\n`)}\n`;
}

function scalesOf({ series, logarithmic }: Figure): { x: Scale; y: Scale } {
  const points = series.flatMap((one) => one.points);
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const y = logarithmic
    ? scaleLog().domain([Math.min(...ys), Math.max(...ys)])
    : scaleLinear().domain([0, Math.max(...ys)]);
  return {
    x: scaleLinear([0, Math.max(...xs)], [PLOT.left, PLOT.right]),
    y: y.range([PLOT.bottom, PLOT.top]).nice(),
  };
}

function xAxis(x: Scale, { xLabel }: Figure): string[] {
  const { left, right, top, bottom } = PLOT;
  const format = x.tickFormat(TICKS);
  const centred = { "text-anchor": "middle" };
  return [
    ...x
      .ticks(TICKS)
      .flatMap((tick) => [
        rule([x(tick), top], [x(tick), bottom], INK.grid),
        text(format(tick), [x(tick), bottom + 19], centred),
      ]),
    text(xLabel, [(left + right) / 2, bottom + 41], centred),
  ];
}

function yAxis(y: Scale, { yLabel, logarithmic }: Figure): string[] {
  const { left, right, top, bottom } = PLOT;
  const format = logarithmic ? String : y.tickFormat(TICKS);
  const ticks = y.ticks(TICKS).filter((tick) => !logarithmic || Number.isInteger(Math.log10(tick)));
  return [
    ...ticks.flatMap((tick) => [
      rule([left, y(tick)], [right, y(tick)], INK.grid),
      text(format(tick), [left - 8, y(tick) + 4], { "text-anchor": "end" }),
    ]),
    element("path", { d: `M${left} ${top}V${bottom}H${right}`, fill: "none", stroke: INK.faint }),
    text(yLabel, [-(top + bottom) / 2, 20], { "text-anchor": "middle", transform: "rotate(-90)" }),
  ];
}

/** A line through places on the page. Only a solid line has filled markers. */
function curve({ subject, line }: Series, places: readonly Point[], marked = thinned(places)): string {
  const { colour, marker } = SUBJECTS[subject % SUBJECTS.length];
  const fill = line === "solid" ? colour : INK.paper;
  const stroke = { fill: "none", "stroke-width": 1.8, "stroke-dasharray": DASHES[line] };
  const parts = [
    element("polyline", { points: places.map(pair).join(" "), ...stroke }),
    ...marked.map((place) => element("path", { d: marker, transform: `translate(${pair(place)})`, fill })),
  ];
  return element("g", { stroke: colour }, parts.join(""));
}

function thinned(places: readonly Point[]): Point[] {
  const stride = Math.ceil(places.length / MOST_MARKERS);
  return places.filter((_, index) => index % stride === 0);
}

/** As many as the longest label allows, up to three. */
function legendColumns(series: readonly Series[]): number {
  const widest = LEGEND.sampleWidth + LEGEND.charWidth * Math.max(...series.map(({ label }) => label.length));
  return Math.max(1, Math.min(3, Math.floor((PLOT.right - PLOT.left) / widest)));
}

function legendEntry(series: Series, index: number, columns: number): string[] {
  const left = PLOT.left + ((index % columns) * (PLOT.right - PLOT.left)) / columns;
  const middle = LEGEND.top + Math.floor(index / columns) * LEGEND.rowHeight;
  const along = (share: number): Point => [left + share * LEGEND.sampleWidth, middle];
  return [curve(series, [along(0), along(1)], [along(0.5)]), text(series.label, along(1.15), { dy: 4 })];
}

function rule(from: Point, to: Point, stroke: string): string {
  return element("path", { d: `M${pair(from)}L${pair(to)}`, stroke });
}

function text(content: string, [x, y]: Point, attributes: Attributes): string {
  return element("text", { x: rounded(x), y: rounded(y), ...attributes }, escaped(content));
}

function element(name: string, attributes: Attributes, content = ""): string {
  const opening = [name, ...Object.entries(attributes).map(([key, value]) => `${key}="${value}"`)].join(" ");
  return content ? `<${opening}>${content}</${name}>` : `<${opening}/>`;
}

function pair(place: Point): string {
  return place.map(rounded).join(",");
}

function rounded(pixels: number): number {
  return Math.round(pixels * 10) / 10;
}

function escaped(content: string): string {
  return content.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}
