import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { blocksOf, programOf } from '../package/examples.js';

const PAGE = 'docs/structures.md';

test('the examples in docs/structures.md return and print what the page says', () => {
  const { source, checks } = programOf(PAGE);
  const printed = blocksOf(PAGE, 'text').join('');
  const output = execFileSync(process.execPath, ['--input-type=module'], { input: source, encoding: 'utf8' });
  expect(output).toBe(`${printed}${checks}\n`);
  expect(new Set(printed.match(/total \d+/g)).size).toBe(1);
});
