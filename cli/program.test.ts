import { once } from "node:events";
import { createServer } from "node:net";
import { afterEach, expect, it, vi } from "vitest";
import { jobSchema } from "../shared/job.ts";
import { flagName } from "../shared/settings.ts";
import { runProgram } from "./program.ts";

// These tests load no page, so they need no build.
vi.mock("../training/client-dir.ts", () => ({ clientDir: () => import.meta.dirname }));

/** Node stands in for a browser that exists and cannot start. */
async function tabgrad(args, browser = process.execPath) {
  vi.stubEnv("CHROME_PATH", browser);
  const printed = { stdout: "", stderr: "" };
  for (const name of Object.keys(printed)) {
    vi.spyOn(process[name], "write").mockImplementation((text) => Boolean((printed[name] += text)));
  }
  const status = await runProgram(args);
  return { status, ...printed };
}

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

it("has a flag for every setting of a job, and shows the defaults", async () => {
  const { status, stdout } = await tabgrad(["run", "--help"]);
  expect(status).toBe(0);
  const isSwitch = (setting) => jobSchema.parse({})[setting] === false;
  for (const setting of Object.keys(jobSchema.shape))
    expect(stdout).toContain(`--${flagName(setting)} ${isSwitch(setting) ? " " : "<"}`);
  expect(stdout).toMatch(/\(default:\s+adaptive\)/);
});

it("is the accountant of a private run", async () => {
  const flags = "privacy --rate 0.04 --noise 1.5 --steps 2250".split(" ");
  expect((await tabgrad(flags)).stdout).toBe("ε = 7.330 at δ = 0.00001\n");
  expect(JSON.parse((await tabgrad([...flags, "--json"])).stdout).epsilon).toBeCloseTo(7.33, 2);
});

it.each([
  ["rnu", /unknown command 'rnu'.*Did you mean run/s],
  ["run --round 3", /unknown option '--round'.*--rounds/s],
  ["run --scheme best", /--scheme must be one of .*diagonal.*"best"/],
  ["run --target-accuracy 93", /--target-accuracy must be a fraction/],
  ["run --design bibd:8,3", /bibd:8,3|8 points/],
  ["run --scheme wait-all --straggle dead:1", /wait for ever/],
  ["run --verify --secure", /--secure hides each worker's vector/],
  ["privacy --rate 0.1 --steps 5", /--noise is needed/],
  ["privacy --rate 2 --noise 1 --steps 5", /--rate must be a fraction/],
  ["run --tabs 8", /--tabs must be a whole number from 0 to 7/],
  ["run --data no-such-folder", /no-such-folder does not exist/],
  ["run --data .ci", /\.ci holds several files/],
  ["run --out package.json", /--out must be a folder/],
  ["--port 70000", /--port must be a whole number/],
])("refuses `tabgrad %s` with status 2 and the cause", async (line, cause) => {
  expect(await tabgrad(line.split(" "))).toEqual({ status: 2, stdout: "", stderr: expect.stringMatching(cause) });
});

it("names a busy port and the flag that changes it", async () => {
  const occupant = createServer().listen(0, "127.0.0.1");
  await once(occupant, "listening");
  const port = String(occupant.address().port);
  const { status, stderr } = await tabgrad(["serve", "--host", "127.0.0.1", "--port", port]);
  occupant.close();
  expect(status).toBe(2);
  expect(stderr).toContain(port);
  expect(stderr).toContain("--port");
});

it("tells a browser that is missing from one that does not start", async () => {
  expect(await tabgrad(["run"], "no-such-browser")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/not a program/),
  });
  const { status, stderr } = await tabgrad(["run"]);
  expect(status).toBe(1);
  expect(stderr).toMatch(/did not start.*CHROME_PATH/);
});
