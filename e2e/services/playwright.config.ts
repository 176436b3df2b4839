import { defineConfig } from "@playwright/test";
import base from "../../playwright.config.ts";

// Debian keeps nginx where only root's PATH looks.
process.env.PATH += ":/usr/sbin";

export default defineConfig({ ...base, testDir: ".", testIgnore: [], outputDir: "../../test-results/services" });
