import { buildCommonJs } from './build/commonjs.js';
import { writeNotices } from './build/notices.js';
import { buildPage } from './build/page.js';
import { buildThreads } from './build/threads.js';

/** Builds what `tsc` does not, after it has run. */

const inputs = [...(await buildThreads()), ...(await buildCommonJs())];
writeNotices(inputs);
await buildPage();
