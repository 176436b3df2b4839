import { InputError } from "../../input-error.ts";
import { counted, quoted } from "../../wording.ts";
import { featureCount } from "../rows.ts";
import type { Task } from "../task.ts";
import type { Table } from "./table.ts";

const LABEL_NAME = /^(label|class|digit|target|y)$/i;
const BRIGHTEST = 255;

/** Only a name can tell the label: a corner's pixel, which is always 0, would pass for a class too. */
export function findPixelLabel({ header }: Table, task: Task): number {
  const label = header.findIndex((name) => LABEL_NAME.test(name));
  if (label >= 0 && header.length === featureCount(task) + 1) return label;
  throw new InputError(
    `The file has ${counted(header.length, "column")}, but this run takes images of ${task.shape.join(" × ")}. ` +
      `Give a folder of images for each class, or a column named "label" and ${featureCount(task)} of pixels.`,
  );
}

/** Every column but the label, row after row. */
export function readPixels({ columns, lines }: Table, label: number): Uint8Array {
  const pixels = columns.filter((_, column) => column !== label);
  const features = new Uint8Array(pixels.length * lines.length);
  pixels.forEach((cells, pixel) =>
    cells.forEach((cell, row) => {
      const level = cell === "" ? NaN : Number(cell);
      if (!Number.isInteger(level) || level < 0 || level > BRIGHTEST) {
        throw new InputError(
          `Line ${lines[row]} has ${quoted(cell)}. Give pixels as whole numbers from 0 to ${BRIGHTEST}.`,
        );
      }
      features[row * pixels.length + pixel] = level;
    }),
  );
  return features;
}
