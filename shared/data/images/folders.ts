import type { DataFile } from "../dataset.ts";

const TRAIN = splitName("train|training");
/** In order of preference. */
const TESTS = [splitName("test|testing"), splitName("val|valid|validation")];

const UNLABELLED = /^(unknown|unlabell?ed|no[ _-]?labels?|images?|imgs?|test([ _-]?images)?)$/i;

export interface ImageInFolders {
  readonly file: DataFile;
  /** The folders that lead to the file, outermost first. The first names its class. */
  readonly folders: string[];
}

/** Finds the folders that name classes. `test` is empty unless the user made a split; images in neither have no class. */
export function sortIntoClasses(files: readonly DataFile[]): { train: ImageInFolders[]; test: ImageInFolders[] } {
  const all = unwrap(files.map((file) => ({ file, folders: file.path.split("/").slice(0, -1) })));
  const inside = (name: RegExp) => unwrap(descend(all.filter(({ folders }) => name.test(folders[0]))));
  const train = inside(TRAIN);
  // A folder called "train" with no classes inside it holds pictures of trains.
  const classes = new Set(train.map(({ folders }) => folders[0].trim().toLowerCase()));
  if (classes.size < 2) return { train: all, test: [] };
  const hasClass = ({ folders: [name] }: ImageInFolders) => classes.has(name.toLowerCase()) || !UNLABELLED.test(name);
  const tests = TESTS.map((name) => inside(name).filter(hasClass));
  return { train, test: tests.find((images) => images.length > 0) ?? [] };
}

/** The part of a split that a folder or a table is named after. */
export function partOf(name: string): string | undefined {
  return ["train", "test", "validation"].find((_, at) => [TRAIN, ...TESTS][at].test(name));
}

/** Drops loose images, and looks through folders that hold all the rest. */
function unwrap(images: ImageInFolders[]): ImageInFolders[] {
  const filed = images.filter(({ folders }) => folders.length > 0);
  const isWrapped = filed.every(({ folders }) => folders[0] === filed[0].folders[0]);
  return isWrapped && filed.some(({ folders }) => folders.length > 1) ? unwrap(descend(filed)) : filed;
}

function descend(images: ImageInFolders[]): ImageInFolders[] {
  return images.map(({ file, folders }) => ({ file, folders: folders.slice(1) }));
}

/** Matches `Train`, `seg_train` and `training_set` alike. */
function splitName(words: string): RegExp {
  return new RegExp(`(^|[ _-])(${words})([ _-]?(set|data|images))?$`, "i");
}
