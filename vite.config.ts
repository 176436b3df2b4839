import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { defineConfig, type UserConfig } from "vite";
import { BUILD_TARGETS } from "./client/common/browsers.ts";
import { buildPrelude, emitPrelude, startPagesWith } from "./scripts/build/preludes.ts";
import { reportLostChunks, startThreadsWith } from "./scripts/build/threads.ts";

// `vite build` makes the pages, and `vite build --ssr` the command line and `tabgrad/training`.

const ROOT = import.meta.dirname;
/** The built command line loads its dependencies from `node_modules`, so it runs only from inside the package. */
const DIST = resolve(ROOT, process.env.TABGRAD_DIST ?? "dist");
/** TensorFlow.js makes a chunk of this order whatever we do. */
const LARGEST_CHUNK_KB = 2000;

async function pages(): Promise<UserConfig> {
  const root = join(ROOT, "client");
  const entries = readdirSync(root).filter((name) => name.endsWith(".html"));
  const [page, thread] = await Promise.all([buildPrelude("page"), buildPrelude("thread")]);
  return {
    root,
    // Relative, so that the pages work under any path prefix.
    base: "./",
    oxc: { jsx: { runtime: "automatic", importSource: "preact" } },
    plugins: [emitPrelude(page), emitPrelude(thread), startPagesWith(page)],
    worker: { format: "es", plugins: () => [startThreadsWith(thread), reportLostChunks()] },
    build: {
      target: BUILD_TARGETS,
      outDir: join(DIST, "client"),
      emptyOutDir: true,
      reportCompressedSize: false,
      chunkSizeWarningLimit: LARGEST_CHUNK_KB,
      rolldownOptions: { input: entries.map((name) => join(root, name)) },
    },
  };
}

function commandLine(): UserConfig {
  return {
    root: ROOT,
    publicDir: false,
    build: {
      target: "node20",
      outDir: join(DIST, "cli"),
      emptyOutDir: true,
      // Chunks sit beside main.js, so that a path relative to `import.meta.url` means the same in all of them.
      rolldownOptions: {
        input: {
          main: join(ROOT, "cli/main.ts"),
          training: join(ROOT, "training/index.ts"),
          "trainer-thread": join(ROOT, "training/trainer-thread.ts"),
          "evaluator-thread": join(ROOT, "training/evaluator-thread.ts"),
        },
        output: { chunkFileNames: "[name]-[hash].js" },
      },
    },
  };
}

export default defineConfig(async ({ isSsrBuild }) => ({
  logLevel: "warn",
  ...(isSsrBuild ? commandLine() : await pages()),
}));
