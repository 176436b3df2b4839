import { InputError } from "../../input-error.ts";
import type { DataFile } from "../dataset.ts";
import { asCsv } from "../formats/csv.ts";
import { type ImageInFolders, partOf, sortIntoClasses } from "./folders.ts";
import { imageFinder, type LabelChoice, readLabelTable } from "./label-table.ts";
import { describeNesting, fileUnder, nestedClasses } from "./nesting.ts";

/** Teachable Machine names each sample of a project after its class. */
const SAMPLE_NAME = /([^/]+)-!-\d+\.\w+$/;
const LABEL_TABLE = /\.([ct]sv|xlsx|jsonl)$/i;
/** Competitions ship a table of made-up answers, to show the format. */
const MADE_UP = /submission[^/]*$/i;

export interface ClassOptions extends LabelChoice {
  /** Goes by the outermost folders alone, and decodes every pixel of each photo, at many times the cost. */
  readonly asFirstRelease?: boolean;
}

/** The first folder of each image is its class. */
interface Classified {
  readonly train: ImageInFolders[];
  readonly test: ImageInFolders[];
  /** The other files that gave the classes. */
  readonly sources: DataFile[];
  readonly warnings: string[];
}

/** By a Teachable Machine project's names, by class folders, or else by a table. A `label` puts the table first. */
export async function classify(images: DataFile[], others: DataFile[], options: ClassOptions): Promise<Classified> {
  const { label, classes, asFirstRelease } = options;
  const { train, test } = sortIntoClasses(images);
  if (asFirstRelease && label === undefined) return { train, test, sources: [], warnings: [] };
  const outer = new Set(train.map(({ folders }) => folders[0]));
  const hasClasses = outer.size > 1 && ![...outer].every(partOf);
  if (label !== undefined || !hasClasses) {
    const labelled = await byTables(images, others, options);
    if (labelled) return labelled;
    if (label !== undefined) {
      throw new InputError("The images have no label column, as no table beside them names them. Leave --label out.");
    }
    if (images.every(({ path }) => SAMPLE_NAME.test(path))) return byNames(images, others);
  }
  const names = classes ?? nestedClasses(train);
  const warnings = classes ? [] : describeNesting(names, train);
  // A device may bring a single group, whose folder `sortIntoClasses` takes for a wrapper.
  const whole = (image: ImageInFolders) => {
    const ends = image.file.path.split("/").slice(0, -1);
    const name = classes?.find((one) => one.includes("/") && `/${ends.join("/")}`.endsWith(`/${one}`));
    return name === undefined ? image : { ...image, folders: [name] };
  };
  return { train: fileUnder(names, train.map(whole)), test: fileUnder(names, test), sources: [], warnings };
}

function byNames(images: DataFile[], others: DataFile[]): Classified {
  return {
    train: images.map((file) => ({ file, folders: SAMPLE_NAME.exec(file.path)?.slice(1) ?? [] })),
    test: [],
    sources: others.filter(({ path }) => path.endsWith("manifest.json")),
    warnings: [],
  };
}

async function byTables(images: DataFile[], others: DataFile[], choice: LabelChoice): Promise<Classified | undefined> {
  const find = imageFinder(images);
  const [sources, warnings]: [DataFile[], string[]] = [[], []];
  const labelled = new Map<DataFile, ImageInFolders & { part?: string }>();
  for (const table of others.filter(({ path }) => LABEL_TABLE.test(path) && !MADE_UP.test(path))) {
    const classOf = readLabelTable(await asCsv(table, warnings), find, choice, warnings);
    if (classOf.size > 0) sources.push(table);
    for (const [file, name] of classOf) {
      const places = [...file.path.split("/").slice(0, -1).reverse(), table.path.replace(/^.*\/|\.\w+$/g, "")];
      labelled.set(file, { file, folders: [name], part: places.map(partOf).find(Boolean) });
    }
  }
  if (labelled.size === 0) return undefined;
  const all = images.flatMap((file) => labelled.get(file) ?? []);
  const [train, ...tests] = ["train", "test", "validation"].map((name) =>
    all.filter(({ part = "train" }) => part === name),
  );
  if (train.length === 0) return { train: all, test: [], sources, warnings };
  return { train, test: tests.find(({ length }) => length > 0) ?? [], sources, warnings };
}
