import { readFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { fileURLToPath } from 'node:url';
import { fileError } from '../pager/node-file-system.js';
import { CubeError, showBytes } from '../util/errors.js';
import type { Api } from './api.js';
import { Refusal } from './refusal.js';

export const JSON_TYPE = 'application/json; charset=utf-8';
const MOST_BODY_BYTES = 1_000_000;

/** The page's files, read once. No request names a file. */
const PAGE = [
  ['/', 'index.html', 'text/html'],
  ['/main.js', 'main.js', 'text/javascript'],
  ['/main.css', 'main.css', 'text/css'],
  ['/icon.svg', 'icon.svg', 'image/svg+xml'],
];

export interface Reply {
  readonly type: string;
  readonly body: string | Buffer;
}

export interface Route {
  readonly method: 'GET' | 'POST';
  answer(parameters: URLSearchParams, request: IncomingMessage): Reply | Promise<Reply>;
}

/** By path. */
export function createRoutes(api: Api): Map<string, Route> {
  const json = (body: string): Reply => ({ type: JSON_TYPE, body });
  const get = (answer: Route['answer']): Route => ({ method: 'GET', answer });
  const query: Route['answer'] = (parameters) => {
    const { format, text } = api.query(parameters);
    return format === 'csv' ? { type: 'text/csv; charset=utf-8', body: text } : json(text);
  };
  return new Map([
    ...PAGE.map(([path, name, type]): [string, Route] => {
      const reply = { type: `${type}; charset=utf-8`, body: readPageFile(name) };
      return [path, get(() => reply)];
    }),
    ['/api/info', get(() => json(JSON.stringify(api.info())))],
    ['/api/extents', get(() => json(JSON.stringify(api.extents())))],
    ['/api/query', get(query)],
    [
      '/api/batch',
      { method: 'POST', answer: async (_, request) => json(api.batch(await readJson(request))) },
    ],
  ]);
}

function readPageFile(name: string): Buffer {
  const path = fileURLToPath(new URL(`page/${name}`, import.meta.url));
  try {
    return readFileSync(path);
  } catch (cause) {
    const { message } = fileError(cause, 'read', path) as Error;
    throw new CubeError('IO', `${message} In a clone, "npm run build" makes the page.`, { cause });
  }
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  // Node.js delivers no more than the stated length, so the check needs no byte of the body.
  if (!(Number(request.headers['content-length']) <= MOST_BODY_BYTES))
    throw new Refusal(
      400,
      'LIMIT',
      `A body needs a Content-Length of at most ${showBytes(MOST_BODY_BYTES)}.`,
    );
  try {
    const chunks: Buffer[] = [];
    for await (const chunk of request) chunks.push(chunk);
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new Refusal(400, 'BAD_REQUEST', 'The body is not whole JSON.');
  }
}
