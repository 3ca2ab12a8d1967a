import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** The web dashboard's files as a browser gets them, by name. */
export function bundleWeb(): Map<string, string> {
  const licence = readFileSync(join(ROOT, "node_modules/preact/LICENSE"), "utf8");
  const { outputFiles } = buildSync({
    absWorkingDir: join(ROOT, "src/web"),
    entryPoints: { app: "main.tsx", styles: "styles/index.css", icon: "icon.svg" },
    loader: { ".svg": "copy" },
    footer: { js: `/* Includes Preact.\n\n${licence}*/` },
    bundle: true,
    minify: true,
    format: "esm",
    target: ["chrome123", "firefox124", "safari17.5"],
    outdir: "assets",
    write: false,
  });
  return new Map(outputFiles.map(({ path, text }) => [basename(path), text]));
}
