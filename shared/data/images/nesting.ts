import type { ImageInFolders } from "./folders.ts";

/** Inner folders that divide a class, and are not classes themselves. */
const PART = /^(train(ing)?|test(ing)?|val(id(ation)?)?|(batch|part|session|day|take)?[ _-]?\d+)$/i;

export const classKey = (name: string) => name.trim().toLowerCase();

/** The outermost folders that hold images themselves, as in `animals/cat`, or the top folders if those tell as much. */
export function nestedClasses(images: readonly ImageInFolders[]): string[] {
  const paths = images.map(({ folders }) => folders.filter((name, depth) => depth === 0 || !PART.test(name)));
  const holders = new Set(paths.map((folders) => classKey(folders.join("/"))));
  const inner = [
    ...new Set(paths.flatMap((folders) => prefixes(folders).find((at) => holders.has(classKey(at))) ?? [])),
  ];
  const outer = [...new Set(paths.map(([top]) => top))];
  return inner.length > outer.length ? inner : outer;
}

/** The same images, each with the class that its folders lead to as its first folder. Others are unchanged. */
export function fileUnder(classes: readonly string[], images: readonly ImageInFolders[]): ImageInFolders[] {
  const known = new Set(classes.map(classKey));
  return images.map(({ file, folders }) => {
    const named = folders.filter((name, depth) => depth === 0 || !PART.test(name));
    const name = prefixes(named).findLast((path) => known.has(classKey(path)));
    return { file, folders: name === undefined ? folders : [name] };
  });
}

/** Says how folders inside folders were taken, where they could be taken in two ways. */
export function describeNesting(classes: readonly string[], images: readonly ImageInFolders[]): string[] {
  const nested = classes.find((name) => name.includes("/"));
  if (nested) {
    return [`Took inner folders, such as ${nested}, as classes. To merge them, move their images up a folder.`];
  }
  const folders = [...new Set(images.map((image) => image.folders.join("/")))];
  const merged = folders.length > classes.length && folders.find((path) => path.includes("/"));
  return merged ? [`Counted inner folders, such as ${merged}, as part of the class that holds them.`] : [];
}

function prefixes(folders: readonly string[]): string[] {
  return folders.map((_, depth) => folders.slice(0, depth + 1).join("/"));
}
