import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

test('the example in docs/structures.md prints what the page says', () => {
  const page = readFileSync('docs/structures.md', 'utf8');
  const [, code, printed] = /```js\n(.*?)```\s*```text\n(.*?)```/s.exec(page);
  expect(execFileSync(process.execPath, ['--input-type=module', '--eval', code], { encoding: 'utf8' })).toBe(
    printed,
  );
  expect(new Set(printed.match(/total \d+/g)).size).toBe(1);
});
