import { readFile } from "node:fs/promises";
import { assetUrl } from "../base/assets.ts";

// The page may run its own script and styles, and may fetch nothing.
const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:";

/** One offline HTML file: the script built from FOLDER/page.ts, and the JSON that it draws. */
export async function renderPage(folder: string, title: string, content: unknown): Promise<Buffer> {
  const script = await readFile(assetUrl(`${folder}.page.js`));
  const opening = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>${title}</title>
</head>
<body>
<noscript>This page draws itself with JavaScript. It needs no network.</noscript>
<script type="application/json" id="content">`;
  const json = JSON.stringify(content).replaceAll("<", "\\u003c");
  const parts = [opening, json, "</script>\n<script>", script, "</script>\n</body>\n</html>\n"];
  return Buffer.concat(parts.map((part) => (typeof part === "string" ? Buffer.from(part) : part)));
}
