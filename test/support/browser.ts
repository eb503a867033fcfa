import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { program } from "./needs.ts";

/** Opens an HTML file in Chromium. `problems` gathers console errors, exceptions, dialogs and network requests. */
export async function openPage(context, file, viewport = { width: 1200, height: 900 }) {
  const executablePath = process.env.CHROMIUM ?? program(context, "chromium", "chromium-browser", "google-chrome");
  const args = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"];
  const browser = await chromium.launch({ executablePath, args });
  context.onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport });
  const problems: string[] = [];
  const url = pathToFileURL(file).href;
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("dialog", (dialog) => problems.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  page.on(
    "request",
    (request) => request.url() !== url && !/^(data|blob):/.test(request.url()) && problems.push(request.url()),
  );
  await page.goto(url);
  return { page, problems };
}
