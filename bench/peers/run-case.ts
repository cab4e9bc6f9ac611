import type { Result } from './results.js';

/** main.ts runs this file in a process of its own for each case, and reads the results that it prints as JSON. */
const [name, folder] = process.argv.slice(2);
const { run }: { run(folder: string): Promise<Result[]> } = await import(`./cases/${name}.js`);
process.stdout.write(JSON.stringify(await run(folder)));
