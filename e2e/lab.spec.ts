import { expect, test } from "./support/fixtures.ts";

const csv = (text: string) => ({ name: "design.csv", mimeType: "text/csv", buffer: Buffer.from(text) });

test("the lab decodes without the chosen seats, keeps its state in the URL and explains bad input", async ({
  page,
  context,
}) => {
  const scripts: Promise<string>[] = [];
  context.on("requestfinished", (request) => {
    if (request.url().endsWith(".js")) scripts.push(fetch(request.url()).then((response) => response.text()));
  });
  const error = page.getByLabel(/^Err =/);
  const design = page.getByLabel("Design", { exact: true });
  const seat = (index: number) => page.getByRole("button", { name: `Seat ${index}`, exact: true });

  await test.step("seats straggle by mouse and by keyboard", async () => {
    await page.goto("/lab?design=bibd:7,3&m=1");
    await expect(error).toHaveText("0, exact");
    await seat(2).click();
    await page.keyboard.press("ArrowRight");
    await page.keyboard.press("Space");
    // With m = 1 on the Fano plane, any r responders leave Err = 7 − 9r / (r + 2).
    await expect(error).toHaveText("0.571");
    await expect(page).toHaveURL(/missing=2,3$/);
    await page.reload();
    await expect(seat(3)).toHaveAttribute("aria-pressed", "true");
    await expect(page.locator("[aria-busy=false]")).toContainText("Upper bound");
    await page.getByRole("img", { name: "A, 7 by 7" }).hover();
    await expect(page.getByRole("tooltip")).toHaveText(/^shard 3, seat 3: [01]$/);
  });

  await test.step("an impossible design is explained, and stays as typed", async () => {
    await page.goto("/lab?design=bibd:8,3");
    await expect(page.getByRole("alert")).toContainText("bibd:8,3");
    await expect(design).toHaveValue("bibd:8,3");
  });

  await test.step("a design from a file survives a reload", async () => {
    await page.locator("[type=file]").setInputFiles(csv("1,0,1,0\n0,1\n"));
    await expect(page.getByRole("alert")).toContainText(/design\.csv.*row/i);
    await page.locator("[type=file]").setInputFiles(csv("1,0,1,0\n0,1,0,1\n"));
    await expect(page).not.toHaveURL(/bibd/);
    await page.reload();
    await expect(page.getByRole("img", { name: "A, 2 by 4" })).toBeVisible();
  });

  const withTensorFlow = (await Promise.all(scripts)).filter((script) => script.includes("_tfGlobals"));
  expect(withTensorFlow).toHaveLength(0);
});
