import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/command.js';

/** The fenced blocks of one language in a page of the docs. */
export function blocksOf(page, language) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\`$`, 'gms'))].map((match) => match[1]);
}

/** A page's JavaScript as one program, in which `expression; // → value` is an assertion. */
export function programOf(page) {
  const code = blocksOf(page, 'js').join('\n');
  const checked = code.replace(/^(.*); \/\/ → (.*)$/gm, 'assert.deepEqual($1, $2); checks++;');
  return {
    source: `import assert from 'node:assert/strict';\nlet checks = 0;\n${checked}\nconsole.log(checks);`,
    checks: code.split('→').length - 1,
  };
}

/** The `$ command` lines of a page's console blocks, each with the output shown below it. */
export function commandsOf(page) {
  return blocksOf(page, 'console')
    .flatMap((block) => block.split(/^\$ /m).slice(1))
    .map((entry) => ({ command: entry.split('\n', 1)[0], output: entry.slice(entry.indexOf('\n') + 1) }));
}
