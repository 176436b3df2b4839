import { z } from "zod";

/** One feature: (value − mean) / scale. */
const numberColumn = z.object({
  name: z.string(),
  encoding: z.literal("number"),
  mean: z.number(),
  scale: z.number().positive(),
  /** Stands in for a missing value, before scaling. */
  imputed: z.number(),
  /** May follow a value, as in "153 mm". */
  unit: z.string().optional(),
});

const dateOrder = z.enum(["year first", "day first", "month first"]);

/** One feature for each category, which is 1 for a row's own and 0 for the others. */
const categoryColumn = z.object({
  name: z.string(),
  encoding: z.literal("one-hot"),
  categories: z.array(z.string()),
  /** The category that stands in for a missing value. */
  imputed: z.string(),
  /** Present if the cells are dates, whose months, "Jan" to "Dec", are the categories. */
  dates: dateOrder.optional(),
});

/** One feature for each bin that words are hashed into. No word is kept. */
const textColumn = z.object({ name: z.string(), encoding: z.literal("words"), bins: z.int().positive() });

const column = z.discriminatedUnion("encoding", [numberColumn, categoryColumn, textColumn]);

/** How a table's row becomes a model's input. */
const table = z.object({
  label: z.string(),
  /** Every column of the training file, used or not, by which a file without a header is read. */
  header: z.array(z.string()),
  /** The used columns, in the order of their features. */
  columns: z.array(column),
});

/** A regression's label. Rows hold it, and the model gives it, as (value − mean) / scale. */
const target = numberColumn.pick({ mean: true, scale: true, unit: true });

const shape = z.array(z.int().nonnegative()).max(3);

export const taskSchema = z.object({
  /** Of one example: `[height, width, channels]` for an image's pixels, and otherwise `[features]`. */
  shape,
  /** A regression has none. */
  classes: z.array(z.string()),
  target: target.optional(),
  table: table.optional(),
  /** Of the inputs, over all of them. Only photos have it, and a built-in model then centres them itself. */
  centring: z.object({ mean: z.number(), deviation: z.number().positive() }).optional(),
  /** Present if rows are what this frozen model makes of images of its `shape`. */
  extractor: z.object({ name: z.string(), digest: z.string(), shape }).optional(),
});

export const TASK_KINDS = ["classification", "regression"] as const;
export type TaskKind = (typeof TASK_KINDS)[number];

/** What a model takes and gives. */
export type Task = Readonly<z.output<typeof taskSchema>>;
export type TableTask = z.output<typeof table>;
export type Column = z.output<typeof column>;
export type DateOrder = z.output<typeof dateOrder>;
export type TaskExtractor = NonNullable<Task["extractor"]>;
export type Target = z.output<typeof target>;

export function kindOf({ target }: Task): TaskKind {
  return target ? "regression" : "classification";
}

/** What a model gives for one example: a value for each class, or a regression's one. */
export function outputCount({ classes, target }: Task): number {
  return target ? 1 : classes.length;
}

export function takesImages({ shape, extractor }: Task): boolean {
  return shape.length === 3 || extractor !== undefined;
}

/** A row's label, or a model's output, in the label's own units. */
export function inUnits(value: number, { mean, scale }: Target): number {
  return mean + scale * value;
}

export function arePhotos({ centring, extractor }: Task): boolean {
  return centring !== undefined || extractor !== undefined;
}

export function hasText({ table }: Task): boolean {
  return table?.columns.some(({ encoding }) => encoding === "words") ?? false;
}
