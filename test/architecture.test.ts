import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';

const [table] = readFileSync('docs/architecture.md', 'utf8').match(/^\| folder of `src` .*?\n\n/ms);
const rows = [...table.matchAll(/^\| `([\w-]+)` .*`(.+)` +\|$/gm)];
const folders = rows.map(([, folder]) => folder);

/** The relative paths in static, dynamic and type-only imports, and in re-exports. */
const IMPORTS = /\b(?:from |import ?\(?)'(\.[^']*)'/g;

test('the table in docs/architecture.md lists every folder of src, and a file of each', () => {
  const found = readdirSync('src', { withFileTypes: true }).filter((entry) => entry.isDirectory());
  expect(folders.toSorted()).toEqual(found.map(({ name }) => name).sort());
  expect(
    rows.map(([, folder, file]) => join('src', folder, file)).filter((path) => !existsSync(path)),
  ).toEqual([]);
});

test.each(folders)('src/%s imports only from the folders above it in that table', (folder) => {
  const allowed = folders.slice(0, folders.indexOf(folder) + 1);
  // The package's entry point re-exports the store, so it counts as a part of it.
  if (folders.indexOf(folder) > folders.indexOf('store')) allowed.push('index.js');
  const wrong = readdirSync(join('src', folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join('src', folder, name))
    .flatMap((file) =>
      [...readFileSync(file, 'utf8').matchAll(IMPORTS)]
        .filter(([, path]) => !allowed.includes(relative('src', join(dirname(file), path)).split(sep)[0]))
        .map(([, path]) => `${file} imports ${path}`),
    );
  expect(wrong).toEqual([]);
});
