// Joins the modules of `lptrack solve` into one file. Node.js takes far longer to load them one by one than to solve a small model.
import { posix } from "node:path";
import { build } from "esbuild";

/** Errors are told by their classes, so the files that stay apart must share these. */
const SHARED = ["dist/model/errors.js", "dist/files/file-error.js"];

const keepApart = {
  name: "keep-apart",
  setup(bundler) {
    bundler.onResolve({ filter: /^[.#]/ }, ({ path, kind, resolveDir }) => {
      if (kind === "entry-point") return undefined;
      if (path.startsWith("#")) return { path, external: true };
      const file = posix.join(resolveDir.slice(process.cwd().length + 1).replaceAll("\\", "/"), path);
      const staysApart = kind === "dynamic-import" || SHARED.includes(file);
      return staysApart ? { path: `./${posix.relative("dist/cli", file)}`, external: true } : undefined;
    });
  },
};

await build({
  entryPoints: ["dist/cli/main.js", "dist/cli/solve.js"],
  outdir: "dist/cli",
  allowOverwrite: true,
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
  plugins: [keepApart],
  logLevel: "warning",
});
