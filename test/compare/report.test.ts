import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { demo } from "../../shared/analyses/compare/demo.ts";
import { openPage } from "../support/browser.ts";
import { fanseq, scratch } from "../support/command.ts";

const { path, write, read } = scratch();

/** How many pixels of the canvas are blue and orange, and where the middle orange one is. */
function inks(page) {
  return page.locator("canvas").evaluate((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const counts = { blue: 0, orange: 0 };
    const [left, top] = [[], []];
    for (let at = 0; at < data.length; at += 4) {
      if (data[at + 3] < 100) continue;
      counts[data[at] > data[at + 2] ? "orange" : "blue"]++;
      if (data[at] < data[at + 2]) continue;
      left.push((at / 4) % canvas.width);
      top.push(Math.floor(at / 4 / canvas.width));
    }
    const box = canvas.getBoundingClientRect();
    return { ...counts, x: box.left + left[left.length >> 1], y: box.top + top[top.length >> 1] };
  });
}

test("draws a dot plot by strand that zooms, and the coverage of each sequence", async (context) => {
  const [a, b] = Object.entries(demo().files).map(([name, text]) =>
    write(name, text.replace("plasmid", "<img/src=x>")),
  );
  expect((await fanseq(["compare", "-a", a, "-b", b, "-o", path("demo")])).code).toBe(0);
  const { page, problems } = await openPage(context, path("demo.report.html"), { width: 1200, height: 1200 });
  const whole = await inks(page);
  expect(Math.min(whole.blue, whole.orange)).toBeGreaterThan(100);

  await page.mouse.move(whole.x, whole.y);
  expect(await page.getByRole("tooltip").textContent()).toMatch(/^chromosome: [5-9],\d{3}–.*\n.*\nreverse, length/);
  await page.mouse.move(whole.x - 30, whole.y - 20);
  await page.mouse.down();
  await page.mouse.move(whole.x + 30, whole.y + 20);
  await page.mouse.up();
  const zoomed = await inks(page);
  expect(zoomed.blue).toBe(0);
  expect(zoomed.orange).toBeGreaterThan(2 * whole.orange);
  expect(await page.locator(".points svg").textContent()).toContain("A: chromosome");
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Save SVG").click()]);
  const saved = readFileSync(await download.path(), "utf8");
  expect(saved).toMatch(/>reverse<.*<path [^>]*stroke-linecap="round"/s);
  expect(saved).not.toContain("<image");
  await page.getByRole("button", { name: "Show all" }).click();
  expect((await inks(page)).blue).toBe(whole.blue);

  const { covered, letters } = JSON.parse(read("demo.run.json")).sequences.a;
  expect(await page.locator(".facts").textContent()).toContain(`A covered${((100 * covered) / letters).toFixed(1)}%`);
  expect(await page.locator("tr", { hasText: "<img/src=x>" }).first().textContent()).toMatch(/2,000\d\d\.\d%$/);
  expect(problems).toEqual([]);
});
