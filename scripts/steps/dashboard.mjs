// Bundles the dashboard into dist/dashboard/public, with the licences of the packages that went into it.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const TARGET = "dist/dashboard/public";

// tsc has checked the page's modules, but only the bundle ships.
rmSync("dist/dashboard", { recursive: true, force: true });
const notice = "/*! lptrack, MIT licence. It bundles other software: see licenses.txt. */";
const { metafile } = await build({
  entryPoints: ["main.ts", "main.css", "index.html", "icon.svg"].map((file) => `src/dashboard/${file}`),
  loader: { ".html": "copy", ".svg": "copy" },
  outdir: TARGET,
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2023",
  // The client loads it only under Node.js.
  external: ["ws"],
  banner: { js: notice, css: notice },
  metafile: true,
  logLevel: "warning",
});

const inputs = Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs));
const folders = new Set(inputs.flatMap((input) => input.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []));
const licences = [...folders].sort().map((folder) => {
  const { name, version } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  if (!file) throw new Error(`${name} is bundled into the dashboard, but has no licence file`);
  return `${name} ${version}\n\n${readFileSync(`${folder}/${file}`, "utf8").trim()}\n`;
});
writeFileSync(`${TARGET}/licenses.txt`, licences.join(`\n${"-".repeat(80)}\n\n`));
