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

const column = z.discriminatedUnion("encoding", [numberColumn, categoryColumn]);

/** How a table's row becomes a model's input. */
const table = z.object({
  label: z.string(),
  /** Every column of the training file, used or not, by which a file without a header is read. */
  header: z.array(z.string()),
  /** The used columns, in the order of their features. */
  columns: z.array(column),
});

export const taskSchema = z.object({
  /** Of one example: `[features]` for a table, `[height, width, channels]` for an image. */
  shape: z.array(z.int().nonnegative()).max(3),
  classes: z.array(z.string()),
  table: table.optional(),
});

/** What a model takes and gives. */
export type Task = Readonly<z.output<typeof taskSchema>>;
export type TableTask = z.output<typeof table>;
export type Column = z.output<typeof column>;
export type DateOrder = z.output<typeof dateOrder>;
