import { subset } from "semver";
import { expect, it } from "vitest";
import { packages } from "../package-lock.json";
import { engines } from "../package.json";

it("admits no version of Node that a dependency refuses", () => {
  const refusing = Object.entries(packages).filter(([, each]) => !subset(engines.node, each.engines?.node ?? "*"));
  expect(refusing.map(([path, each]) => `${path} needs ${each.engines.node}`)).toEqual([]);
});
