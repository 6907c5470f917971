// Writes the whole site into dist/, given the path of the WebAssembly module.

import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build, type Metafile } from "esbuild";
import subsetFont from "subset-font";
import { examples } from "../examples/catalogue.ts";

const MAX_DOWNLOAD_BYTES = 3 << 20;
const FONTS = "node_modules/dejavu-fonts-ttf";

/** These blocks hold Latin with its Polish letters, Cyrillic, and all the signs of the printers. */
const GLYPHS: [number, number][] = [
  [0x20, 0x17f],
  [0x300, 0x36f],
  [0x400, 0x45f],
  [0x2010, 0x2044],
  [0x2190, 0x22ff],
  [0x2423, 0x2423],
  [0x25a0, 0x25ff],
  [0x2a7d, 0x2a7e],
];

const module = process.argv[2];
if (!module) throw new Error("name the WebAssembly module, or run web/build");

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
copyFileSync(module, "dist/bezam.wasm");
for (const name of ["index.html", "icon.svg"]) copyFileSync(`page/${name}`, `dist/${name}`);

const { metafile } = await build({
  entryPoints: { main: "page/main.ts", worker: "page/worker.ts", style: "page/style/index.css" },
  outdir: "dist",
  bundle: true,
  minify: true,
  metafile: true,
  // The style needs these, for `light-dark`, `round` and `:has`.
  target: ["chrome125", "firefox121", "safari17.5"],
  external: ["*.woff2"],
  define: { EXAMPLES: JSON.stringify(examples) },
});
await writeFont("listing", "DejaVuSansMono", GLYPHS);
await writeFont("ten", "DejaVuSans", [[0x23e8, 0x23e8]]);
writeFileSync("dist/licences.txt", licences(metafile));

const compressed = readdirSync("dist")
  .map((name) => gzipSync(readFileSync(`dist/${name}`)).length)
  .reduce((sum, size) => sum + size);
console.log(`web/dist is built: ${(compressed / 2 ** 20).toFixed(2)} MiB with gzip`);
if (compressed > MAX_DOWNLOAD_BYTES) throw new Error("the download is larger than 3 MiB");

async function writeFont(name: string, font: string, blocks: [number, number][]): Promise<void> {
  const codes = blocks.flatMap(([first, last]) =>
    Array.from({ length: last - first + 1 }, (_, index) => first + index),
  );
  const whole = readFileSync(`${FONTS}/ttf/${font}.ttf`);
  const part = await subsetFont(whole, String.fromCodePoint(...codes), { targetFormat: "woff2" });
  writeFileSync(`dist/${name}.woff2`, part);
}

/** Gathers the licences of bezam, of the fonts, and of each package that went into the scripts. */
function licences({ inputs }: Metafile): string {
  const folders = Object.keys(inputs).flatMap(
    (path) => /^node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [],
  );
  const texts = Array.from(new Set([...folders, FONTS]), (folder) => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `${folder.replace("node_modules/", "")}\n\n${readFileSync(`${folder}/${file}`, "utf8")}`;
  });
  return [`bezam\n\n${readFileSync("../LICENSE-MIT", "utf8")}`, ...texts].join(
    `\n${"=".repeat(80)}\n`,
  );
}
