// Bundles src/ into static/, with the licence of every package that ends up in the bundle.

import { readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

rmSync("static", { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: { page: "src/main.js", index: "src/index.html", icon: "src/icon.svg" },
  outdir: "static",
  assetNames: "[name]",
  loader: { ".html": "copy", ".svg": "copy", ".woff2": "file" },
  banner: { js: "/*! Third-party licences: LICENSES.txt, beside this file. */" },
  legalComments: "none",
  target: ["chrome120", "firefox120", "safari17"],
  format: "esm",
  bundle: true,
  minify: true,
  metafile: true,
});

const folders = Object.keys(metafile.inputs).flatMap((path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
// Dagre ships with graphlib bundled in.
const notices = [...new Set([...folders, "node_modules/@dagrejs/graphlib"])].sort().map((folder) => {
  const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  if (!file) throw new Error(`${name} has no licence file, so it cannot be shipped.`);
  return `${name} ${version} (${license})\n\n${readFileSync(`${folder}/${file}`, "utf8").trim()}\n`;
});
writeFileSync("static/LICENSES.txt", notices.join(`\n${"-".repeat(80)}\n\n`));
