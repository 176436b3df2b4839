import type { Plugin, Rolldown } from "vite";
import type { Prelude } from "./preludes.ts";

const LAZY_IMPORT = /\bimport\((["'`])\.\/[^"'`]+\1\)/g;
/** An error that is thrown from a timer reaches the Worker's `error` listener, which a rejection never does. */
const TELL_PAGE = `.catch((error) => {
  setTimeout(() => { throw new Error("a script did not load"); });
  throw error;
})`;
const ENTRY_IMPORTS: Rolldown.CodeSplittingGroup = {
  debugName: "thread-imports",
  tags: ["$initial"],
  name: (id, context) => (context.getModuleInfo(id)?.isEntry ? null : "thread-imports"),
};

/**
 * Runs the prelude first in each Web Worker, and moves all that its entry imports to a chunk of its own.
 *
 * WebKit evaluates a worker's entry a second time if a lazily loaded chunk imports it. The worker then has two copies
 * of its state, and each answers every call.
 */
export function startThreadsWith(prelude: Prelude): Plugin {
  return {
    name: "tabgrad:start-threads",
    outputOptions: (options) => ({ ...options, codeSplitting: { groups: [ENTRY_IMPORTS] } }),
    renderChunk(code, { isEntry, exports, name }) {
      if (!isEntry) return null;
      if (exports.length > 0) this.error(`Other chunks import the Web Worker "${name}", so WebKit would run it twice.`);
      return `import "./${prelude.name}";\n${code}`;
    },
  };
}

/** A browser may remember a failed import until the page is reloaded, so the page must say so. */
export function reportLostChunks(): Plugin {
  return { name: "tabgrad:report-lost-chunks", renderChunk: (code) => code.replace(LAZY_IMPORT, `$&${TELL_PAGE}`) };
}
