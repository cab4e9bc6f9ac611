import type { Result } from './results.js';

const [name, folder] = process.argv.slice(2);
const { run }: { run(folder: string): Promise<Result[]> } = await import(`./cases/${name}.js`);
process.stdout.write(JSON.stringify(await run(folder)));
