import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { CubeError, show, showBytes } from '../util/errors.js';
import type { Api } from './api.js';
import { failureJson, Refusal } from './refusal.js';
import { createRoutes, JSON_TYPE, type Reply, type Route } from './routes.js';

const ADDRESS = '127.0.0.1';
const MOST_HEADER_BYTES = 64_000;

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
  'Cache-Control': 'no-store',
};

/** Serves until the process ends. Resolves to the page's address. `onFault` hears of faults of our own. */
export async function startServer(
  api: Api,
  port: number,
  onFault: (error: unknown) => void,
): Promise<string> {
  const routes = createRoutes(api);
  const server = createServer({ maxHeaderSize: MOST_HEADER_BYTES }, (request, response) => {
    respond(routes, request, response).catch((error) => {
      onFault(error);
      const failure = new Refusal(500, 'INTERNAL', 'The server failed. Its terminal says why.');
      send(response, failure.status, { type: JSON_TYPE, body: failureJson(failure) });
    });
  });
  server.on('clientError', refuseUnreadable);
  try {
    await once(server.listen(port, ADDRESS), 'listening');
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    const problem = code === 'EADDRINUSE' ? 'is in use' : `cannot be listened on (${code})`;
    const advice = 'Choose another with --port, or let --port 0 take a free one.';
    throw new CubeError('IO', `Port ${port} ${problem}. ${advice}`, { cause });
  }
  return `http://${ADDRESS}:${(server.address() as AddressInfo).port}/`;
}

async function respond(
  routes: Map<string, Route>,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  try {
    const [, path, search] = /^([^?]*)(.*)$/s.exec(request.url ?? '') as RegExpExecArray;
    checkSender(request, path);
    const route = routes.get(path);
    if (!route) throw new Refusal(404, 'NOT_FOUND', `There is nothing at ${show(path)}.`);
    if ((request.method === 'HEAD' ? 'GET' : request.method) !== route.method) {
      response.setHeader('Allow', route.method);
      throw new Refusal(405, 'BAD_REQUEST', `${show(path)} takes only ${route.method}.`);
    }
    send(response, 200, await route.answer(new URLSearchParams(search), request));
  } catch (error) {
    send(response, error instanceof Refusal ? error.status : 400, {
      type: JSON_TYPE,
      body: failureJson(error),
    });
  }
}

/**
 * Another site can point a name of its own at this address, which shows in `Host`. It can also make a browser
 * send requests whose replies it cannot read but can time, which shows in `Sec-Fetch-Site`.
 */
function checkSender({ headers, socket }: IncomingMessage, path: string): void {
  const [, name, port = '80'] = /^([^:]*)(?::(\d+))?$/.exec(headers.host?.toLowerCase() ?? '') ?? [];
  if ((name !== ADDRESS && name !== 'localhost') || Number(port) !== socket.localPort)
    throw new Refusal(403, 'FORBIDDEN', `This server answers only as ${ADDRESS}:${socket.localPort}.`);
  if (path.startsWith('/api/') && headers['sec-fetch-site']?.endsWith('-site'))
    throw new Refusal(403, 'FORBIDDEN', 'This server does not answer the pages of other sites.');
}

function send(response: ServerResponse, status: number, { type, body }: Reply): void {
  response.writeHead(status, { ...HEADERS, 'Content-Type': type, 'Content-Length': Buffer.byteLength(body) });
  response.end(body);
}

/** A request that never became one has no response object. */
function refuseUnreadable(error: NodeJS.ErrnoException, socket: Duplex): void {
  if (socket.writableEnded) return;
  const body = failureJson(
    error.code === 'HPE_HEADER_OVERFLOW'
      ? new Refusal(
          400,
          'LIMIT',
          `A request's address and headers take at most ${showBytes(MOST_HEADER_BYTES)}.`,
        )
      : new Refusal(400, 'BAD_REQUEST', 'The request is not whole HTTP.'),
  );
  const head = `HTTP/1.1 400 Bad Request\r\nContent-Type: ${JSON_TYPE}\r\nContent-Length: ${body.length}`;
  socket.end(`${head}\r\nConnection: close\r\n\r\n${body}`);
  // Closing while the client still sends would reset the connection, and lose the reply.
  setTimeout(() => socket.destroy(), 1000).unref();
}
