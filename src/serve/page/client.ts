import type { Failure } from '../protocol.js';

/** The server did not answer at all, as opposed to refusing. */
export class LostServer extends Error {}

/** A reply's text. A refusal is thrown, with the server's message. */
export async function fetchText(path: string, body?: string): Promise<string> {
  let [ok, text] = [false, ''];
  try {
    const response = await fetch(`api/${path}`, { method: body ? 'POST' : 'GET', body, cache: 'no-store' });
    [ok, text] = [response.ok, await response.text()];
  } catch (cause) {
    throw new LostServer('The server does not answer.', { cause });
  }
  if (ok) return text;
  throw new Error((JSON.parse(text) as Failure).error.message);
}

export async function fetchJson<T>(path: string, body?: unknown): Promise<T> {
  return JSON.parse(await fetchText(path, JSON.stringify(body)));
}
