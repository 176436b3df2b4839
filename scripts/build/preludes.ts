import { createHash } from "node:crypto";
import { join } from "node:path";
import { build, type Plugin, type Rolldown } from "vite";
import { SUPPORTED_BROWSERS } from "../../client/common/browsers.ts";
import { LOADING_NOTICE_ID } from "../../client/common/loading-notice.ts";

const PRELUDES = join(import.meta.dirname, "../../client/common/prelude");
const APP = '<div id="app"></div>';
const LOADING_NOTICE = `<aside id="${LOADING_NOTICE_ID}" class="card">
      <p>Loading tabgrad…</p>
      <p class="faint">If this message stays, check the connection and reload the page. ${SUPPORTED_BROWSERS}</p>
    </aside>`;

/** A script that needs no other, and its name within assets/. */
export interface Prelude {
  readonly name: string;
  readonly source: string;
}

export async function buildPrelude(kind: "page" | "thread"): Promise<Prelude> {
  const [{ output }] = (await build({
    configFile: false,
    logLevel: "warn",
    build: {
      write: false,
      target: "es2015",
      lib: { entry: join(PRELUDES, `${kind}.ts`), formats: ["iife"], name: kind },
    },
  })) as Rolldown.RolldownOutput[];
  const source = output[0].code;
  return { name: `${kind}-prelude-${createHash("sha256").update(source).digest("hex").slice(0, 8)}.js`, source };
}

export function emitPrelude({ name, source }: Prelude): Plugin {
  return {
    name: "tabgrad:emit-prelude",
    generateBundle() {
      this.emitFile({ type: "asset", fileName: `assets/${name}`, source });
    },
  };
}

/** Gives each page something to show while its scripts load, and its prelude. Deferred scripts run in order. */
export function startPagesWith({ name }: Prelude): Plugin {
  return {
    name: "tabgrad:start-pages",
    transformIndexHtml: (html) =>
      html
        .replace("</title>", `</title>\n    <script defer src="./assets/${name}"></script>`)
        .replace(APP, `${LOADING_NOTICE}\n    ${APP}`),
  };
}
