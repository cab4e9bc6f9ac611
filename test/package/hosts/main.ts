import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ROOT } from '../../support/command.js';
import { checkHost } from './check.js';
import { checkFirstRelease, FIRST_RELEASE } from './older-writer.js';
import { IMPORTS, RUN, writePrograms } from './programs.js';

/**
 * Installs the package outside the checkout, and runs the scenario under each host. It downloads those hosts,
 * so it is not part of `npm test`. Names on the command line pick some of the checks.
 */

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { node: { type: 'string', multiple: true }, bun: { type: 'string' }, deno: { type: 'string' } },
});
Object.assign(process.env, { NEXT_TELEMETRY_DISABLED: '1', DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1' });

const NODE = process.execPath;
const folder = mkdtempSync(join(tmpdir(), 'deltacube-hosts-'));
process.env.DENO_DIR = join(folder, 'deno-cache');

function run(cwd: string, program: string, ...args: string[]) {
  return execFileSync(program, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] }).trim();
}

const tarball = join(
  folder,
  run(ROOT, 'npm', 'pack', '--silent', '--ignore-scripts', '--pack-destination', folder),
);
const bin = (app: string, name: string) => join(app, 'node_modules', '.bin', name);
const versionOf = (app: string, name: string) =>
  `${name} ${JSON.parse(readFileSync(join(app, 'node_modules', name, 'package.json'), 'utf8')).version}`;

/** A new project with these packages and the scenario. */
function install(...packages: string[]) {
  const app = mkdtempSync(join(folder, 'app-'));
  writeFileSync(join(app, 'package.json'), '{ "private": true }');
  run(app, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...packages);
  writePrograms(app);
  return app;
}

async function checkNode(cwd: string, node: string, ...flags: string[]) {
  for (const main of ['main.mjs', 'main.cjs']) await checkHost({ cwd, command: [node, ...flags, main] });
  return `Node.js ${run(cwd, node, '--version')}`;
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function checkNext(...buildFlags: string[]) {
  const app = install(tarball, 'next', 'react', 'react-dom');
  const route = join(app, 'app', 'run');
  mkdirSync(route, { recursive: true });
  cpSync(join(app, 'scenario.cjs'), join(route, 'scenario.cjs'));
  writeFileSync(
    join(route, 'route.js'),
    `${IMPORTS}\nexport async function POST() { await ${RUN}; return new Response(); }`,
  );
  const port = await freePort();
  Object.assign(process.env, { PORT: `${port}`, HOSTNAME: '127.0.0.1' });
  const request = () => fetch(`http://127.0.0.1:${port}/run`, { method: 'POST' });

  run(app, bin(app, 'next'), 'build', ...buildFlags);
  await checkHost({ cwd: app, command: [bin(app, 'next'), 'start', '--hostname', '127.0.0.1'], request });

  writeFileSync(join(app, 'next.config.mjs'), "export default { output: 'standalone' };");
  run(app, bin(app, 'next'), 'build', ...buildFlags);
  const [alone, version] = [`${app}-standalone`, versionOf(app, 'next')];
  cpSync(join(app, '.next', 'standalone'), alone, { recursive: true });
  rmSync(app, { recursive: true });
  await checkHost({ cwd: alone, command: [NODE, 'server.js'], request });
  return `${version}, also standalone`;
}

/** Each check returns what it ran. */
const CHECKS: Record<string, () => Promise<string>> = {
  tarball: () => checkNode(install(tarball), NODE),
  git: () => checkNode(install(`git+file://${ROOT}#${run(ROOT, 'git', 'rev-parse', 'HEAD')}`), NODE),
  'no-addons': () => checkNode(install(tarball), NODE, '--no-addons'),
  async node() {
    if (!values.node) return 'skipped: name other releases with --node PATH';
    const [app, ran] = [install(tarball), []];
    for (const node of values.node) ran.push(await checkNode(app, node));
    return ran.join(', ');
  },
  async jest() {
    const cwd = install(tarball, 'jest');
    const flags = ['--runInBand', '--cacheDirectory', join(folder, 'jest-cache')];
    for (const node of [NODE, ...(values.node ?? [])])
      await checkHost({ cwd, command: [node, bin(cwd, 'jest'), ...flags] });
    return versionOf(cwd, 'jest');
  },
  async bun() {
    const cwd = install(tarball, ...(values.bun ? [] : ['bun']));
    const bun = values.bun ?? bin(cwd, 'bun');
    for (const main of ['main.mjs', 'main.cjs']) await checkHost({ cwd, command: [bun, main] });
    return `Bun ${run(cwd, bun, '--version')}`;
  },
  async deno() {
    const cwd = install(tarball, ...(values.deno ? [] : ['deno']));
    // The package's own command is a launcher, and killing that would leave Deno running.
    const deno = values.deno ?? run(cwd, bin(cwd, 'deno'), 'eval', 'console.log(Deno.execPath())');
    await checkHost({ cwd, command: [deno, 'run', '--allow-all', 'main.mjs'] });
    return run(cwd, deno, '--version').split(' (')[0];
  },
  next: () => checkNext(),
  'next-webpack': () => checkNext('--webpack'),
  async typescript() {
    const cwd = install(tarball, 'typescript@5', '@types/node@20');
    cpSync(new URL('../entry-points.ts', import.meta.url), join(cwd, 'typed.ts'));
    for (const module of ['commonjs', 'node16', 'nodenext', 'preserve --target es2022'])
      run(cwd, bin(cwd, 'tsc'), '--strict', '--noEmit', '--module', ...module.split(' '), 'typed.ts');
    return versionOf(cwd, 'typescript');
  },
  async 'first-release'() {
    await checkFirstRelease(install(`git+file://${ROOT}#${FIRST_RELEASE}`));
    return `a writer of ${FIRST_RELEASE} as the rival, in either order`;
  },
  async lint() {
    const cwd = install('publint', '@arethetypeswrong/cli');
    run(cwd, bin(cwd, 'publint'), '--strict', tarball);
    run(cwd, bin(cwd, 'attw'), '--no-definitely-typed', tarball);
    return `${versionOf(cwd, 'publint')}, ${versionOf(cwd, '@arethetypeswrong/cli')}`;
  },
};

try {
  for (const name of positionals.length > 0 ? positionals : Object.keys(CHECKS)) {
    try {
      if (!(name in CHECKS)) throw new Error(`Choose from ${Object.keys(CHECKS).join(', ')}.`);
      console.log(`${name.padEnd(13)} ${await CHECKS[name]()}`);
    } catch (error) {
      console.log(`${name.padEnd(13)} FAILED: ${error.message}\n${error.stdout ?? ''}`);
      process.exitCode = 1;
    }
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
