import { describe, expect, it } from "vitest";
import { toCsv } from "./csv.ts";
import type { Figure } from "./figure.ts";
import { toSvg } from "./svg.ts";

const FIGURE: Figure = {
  title: "Err < s & more",
  caption: "m = 2",
  xLabel: "Round",
  yLabel: "Loss",
  series: [
    {
      label: "first, mean",
      subject: 0,
      line: "solid",
      points: [
        [1, 0.001],
        [2, 1 / 3],
      ],
    },
    { label: 'the "second"', subject: 1, line: "solid", points: [[2, 10]] },
  ],
};

function textsOf(svg: string): string[] {
  return Array.from(svg.matchAll(/<text[^>]*>([^<]*)</g), ([, text]) => text);
}

describe("a figure", () => {
  it("is a table with a row for each x, and gaps where a series has no point", () => {
    expect(toCsv(FIGURE)).toBe('"Round","first, mean","the ""second"""\n1,0.001,\n2,0.333333,10\n');
  });

  it("shows its title, caption, axes and legend as text", () => {
    const labels = ["Err &lt; s &amp; more", "m = 2", "Round", "Loss", "first, mean", 'the "second"'];
    expect(textsOf(toSvg(FIGURE))).toEqual(expect.arrayContaining(labels));
  });

  it("tells its subjects apart without colour", () => {
    const markers = Array.from(toSvg(FIGURE).matchAll(/<path d="([^"]*)" transform/g), ([, shape]) => shape);
    expect(new Set(markers).size).toBe(2);
  });

  it("marks each power of ten on a logarithmic axis", () => {
    const texts = textsOf(toSvg({ ...FIGURE, logarithmic: true }));
    expect(texts).toEqual(expect.arrayContaining(["0.001", "0.01", "0.1", "1", "10"]));
  });
});
