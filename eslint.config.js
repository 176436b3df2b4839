import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

const SOURCE = ["{shared,client,cli,training,signaling-server}/**/*.{ts,tsx}"];
const TESTS = ["**/*.test.ts", "**/testing/**"];

/** Refuses imports that climb out of the importing file's folder and into one of `folders`. */
function reaching(folders, message) {
  return { regex: `^(\\.\\./)+(${folders.join("|")})`, message };
}

function restrict(folder, ...patterns) {
  return {
    files: [`${folder}/**/*.{ts,tsx}`],
    ignores: TESTS,
    rules: { "no-restricted-imports": ["error", { patterns }] },
  };
}

const NODE = { regex: "^node:", message: "This code also runs in browsers." };
const APPS = reaching(
  ["client/", "cli/", "training/", "signaling-server/", "e2e/"],
  "shared/ imports nothing outside itself.",
);

/** Each part of shared/ imports only from the lines below its own, types included. Loose files are the lowest line. */
const LAYERS = [["cluster/"], ["job.ts"], ["link/"], ["wire/", "learning/"], ["coding/", "data/", "trust/"]];
/** The wire carries bytes, and knows nothing of what they mean. */
const ALSO_BARRED = { "wire/": ["coding/", "data/", "trust/"] };

function layer(files, barred) {
  const message = "shared/ is in layers, which docs/architecture.md shows. This import does not point down.";
  const patterns = [NODE, APPS];
  if (barred.length > 0) patterns.push({ regex: `^(\\./|(\\.\\./)+(shared/)?)(${barred.join("|")})`, message });
  return { files: [files], ignores: TESTS, rules: { "no-restricted-imports": ["error", { patterns }] } };
}

const SHARED_LAYERS = [
  layer("shared/*.ts", LAYERS.flat()),
  layer("shared/simd/*.ts", LAYERS.flat()),
  ...LAYERS.flatMap((line, depth) =>
    line.map((part) => {
      const barred = [...LAYERS.slice(0, depth + 1).flat(), ...(ALSO_BARRED[part] ?? [])];
      return layer(
        `shared/${part.replace("/", "/**/*.ts")}`,
        barred.filter((other) => other !== part),
      );
    }),
  ),
];

export default defineConfig(
  globalIgnores(["dist/", "test-results/", "playwright-report/", "**/version-1/"]),
  js.configs.recommended,
  tseslint.configs.recommended,
  { files: ["**/*.js"], languageOptions: { globals: globals.node } },
  {
    files: SOURCE,
    ignores: TESTS,
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
  },
  {
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },

  // Imports point one way.
  SHARED_LAYERS,
  restrict(
    "client",
    NODE,
    reaching(["cli/", "training/", "signaling-server/", "e2e/"], "client/ imports only shared/."),
  ),
  restrict("cli", reaching(["client/", "e2e/"], "cli/ imports only training/, shared/ and signaling-server/.")),
  restrict("training", reaching(["cli/", "client/", "e2e/"], "training/ imports only shared/ and signaling-server/.")),
  restrict(
    "signaling-server",
    reaching(
      ["client/", "cli/", "training/", "e2e/", "shared/(?!wire/|input-error\\.ts)"],
      "signaling-server/ imports only shared/wire/ and shared/input-error.ts.",
    ),
  ),
  {
    files: ["shared/cluster/**/*.ts"],
    ignores: TESTS,
    rules: {
      "no-restricted-globals": [
        "error",
        ...["setTimeout", "setInterval", "performance", "window", "document", "fetch"].map((name) => ({
          name,
          message: "cluster/ is given its clock and links, so that it also runs in virtual time.",
        })),
      ],
    },
  },
);
