import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

test('the examples in docs/structures.md print what the page says', () => {
  const page = readFileSync('docs/structures.md', 'utf8');
  const examples = [...page.matchAll(/```js\n(.*?)```\s*```text\n(.*?)```/gs)];
  expect(examples).toHaveLength(page.match(/```js/g).length);
  for (const [, code, printed] of examples) {
    const args = ['--input-type=module', '--eval', code];
    expect(execFileSync(process.execPath, args, { encoding: 'utf8' })).toBe(printed);
  }
  expect(new Set(page.match(/total \d+/g)).size).toBe(1);
});
