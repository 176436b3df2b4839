import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";

const ROOT = join(import.meta.dirname, "..");
const NOT_SOURCE = [".git", "node_modules", "dist", "test-results", "playwright-report"];

const entries = readdirSync(ROOT, { withFileTypes: true }).filter(({ name }) => !NOT_SOURCE.includes(name));
const folders = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
const paths = [
  ...entries.map(({ name }) => name),
  ...folders.flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" }).map(
      (path) => `${folder}/${path.replaceAll("\\", "/")}`,
    ),
  ),
];
const pages = paths.filter((path) => /^(README|docs\/.*)\.md$/.test(path));

function matches(page: string, pattern: RegExp) {
  const prose = readFileSync(join(ROOT, page), "utf8").replace(/^```[^]*?^```/gm, "");
  return [...prose.matchAll(pattern)].map(([, found]) => found);
}

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(page: string) {
  return matches(page, /^#+ (.*)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

function leadsSomewhere(page: string, link: string) {
  const [file, anchor] = link.split("#");
  const target = file ? join(dirname(page), file) : page;
  return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor));
}

/** Other names, such as `report.json` or `pets/cat/1.jpg`, are a user's files. */
function namesSource(code: string) {
  return /\w\.tsx?$/.test(code) || folders.some((folder) => code.startsWith(`${folder}/`));
}

/** A page may leave out a file's leading folders. */
function exists(name: string) {
  return paths.some((path) => `/${path}`.endsWith(`/${name.replace(/\/$/, "")}`));
}

describe.each(pages)("%s", (page) => {
  it("links only to files and headings that exist", () => {
    const relative = matches(page, /\]\(([^)\s]+)\)/g).filter((link) => !/^\w+:/.test(link));
    expect(relative.filter((link) => !leadsSomewhere(page, link))).toEqual([]);
  });

  it("names only source files that exist", () => {
    const named = matches(page, /`([\w./-]+)`/g).filter(namesSource);
    expect(named.filter((name) => !exists(name))).toEqual([]);
  });
});
