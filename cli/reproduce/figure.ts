export type Point = readonly [x: number, y: number];

export interface Series {
  readonly label: string;
  /** Series about the same thing share a number, and with it a colour and a marker. */
  readonly subject: number;
  /** Tells apart the series of one subject. */
  readonly line: "solid" | "dashed" | "dotted";
  /** In rising order of x. */
  readonly points: readonly Point[];
}

/** One plot, free of any file format. */
export interface Figure {
  readonly title: string;
  /** The parameters and the counts behind the numbers. */
  readonly caption: string;
  readonly xLabel: string;
  readonly yLabel: string;
  /** Makes the y axis logarithmic, so every y must be above zero. */
  readonly logarithmic?: boolean;
  readonly series: readonly Series[];
}

/** For captions: "1 trial", "1,000 trials". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
