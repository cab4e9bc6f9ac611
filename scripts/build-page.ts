import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

/** Bundles the explorer's page with uPlot, so that the package needs neither at run time. */

const licence = readFileSync(new URL('../node_modules/uplot/LICENSE', import.meta.url), 'utf8');

await build({
  absWorkingDir: fileURLToPath(new URL('../src/serve/page', import.meta.url)),
  entryPoints: ['index.html', 'icon.svg', 'main.ts', 'main.css'],
  outdir: '../../../dist/serve/page',
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  banner: { js: `/* Includes uPlot.\n\n${licence}*/` },
});
