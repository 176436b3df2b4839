import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

const SOURCE = ["{shared,client,cli,signaling-server}/**/*.{ts,tsx}"];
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
const APPS = reaching(["client/", "cli/", "signaling-server/", "e2e/"], "shared/ imports nothing outside itself.");
const REST_OF_SHARED = reaching(
  ["shared/", "cluster/", "data/", "learning/", "link/", "wire/", "job\\.ts", "input-error\\.ts"],
  "coding/ imports no other part of shared/.",
);

export default defineConfig(
  globalIgnores(["dist/", "test-results/", "playwright-report/"]),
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
  restrict("shared", NODE, APPS),
  restrict("shared/coding", NODE, APPS, REST_OF_SHARED),
  restrict("client", NODE, reaching(["cli/", "signaling-server/", "e2e/"], "client/ imports only shared/.")),
  restrict("cli", reaching(["client/", "e2e/"], "cli/ imports only shared/ and signaling-server/.")),
  restrict(
    "signaling-server",
    reaching(
      ["client/", "cli/", "e2e/", "shared/(?!wire/|input-error\\.ts)"],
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
