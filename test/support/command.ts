import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** What a child process wrote, and how it ended. */
export async function outcomeOf(child) {
  const [stdout, stderr, [status, signal]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { stdout, stderr, status, signal };
}

export function runProgram(program, args, { input = '', ...options } = {}) {
  const child = spawn(program, args, options);
  child.stdin.on('error', () => {}).end(input);
  return outcomeOf(child);
}

/** Runs the built command. */
export function deltacube(args, options = {}) {
  return runProgram(process.execPath, [MAIN, ...args], options);
}

/** The standard output of a run that must succeed. */
export async function outputOf(run) {
  const { stdout, stderr, status } = await run;
  if (status !== 0) throw new Error(`Exit status ${status}:\n${stdout}${stderr}`);
  return stdout;
}
