import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, open, readdir, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileError } from '../pager/node-file-system.js';
import { CubeError, show } from '../util/errors.js';
import { fileRefusal } from './batch.js';

/** The path of a file or a folder, `'-'` for standard input, or a stream of bytes. */
export type ImportSource = string | AsyncIterable<Uint8Array | string>;

/** A file that can be read more than once. */
export interface Input {
  /** What messages call it. */
  readonly name: string;
  readonly path: string;
  readonly size: number;
  /** The first bytes, which tell the format. */
  readonly magic: string;
  /** For a part in a folder, the columns that folders such as `year=2024` above it stand for. */
  readonly partitions?: readonly (readonly [string, string | null])[];
}

const DATA_FILE = /\.(?:parquet|pq|csv|tsv|txt|json|jsonl|ndjson)(?:\.gz)?$|^part-/i;

/** Turns sources into files. Streams are copied to a temporary folder, which `close` removes. */
export class Inputs {
  readonly files: Input[] = [];
  readonly warnings: string[] = [];
  #spool: string | undefined;

  async add(source: ImportSource, signal: AbortSignal | undefined): Promise<void> {
    if (typeof source !== 'string' && typeof source?.[Symbol.asyncIterator] !== 'function') {
      throw new CubeError('INVALID_ROW', `Cannot import ${show(source)}. Give a path or a stream of bytes.`);
    }
    const name = source === '-' ? 'standard input' : typeof source === 'string' ? source : 'stream';
    try {
      if (typeof source !== 'string') return await this.#addStream(name, source, signal);
      if (source === '-') return await this.#addStream(name, process.stdin, signal);
      const entry = await stat(source);
      if (entry.isFile()) return await this.#addFile(name, source);
      if (!entry.isDirectory()) return await this.#addStream(name, createReadStream(source), signal);
      const before = this.files.length;
      await this.#addFolder(source, []);
      if (this.files.length === before)
        throw fileRefusal(name, 'holds no Parquet, CSV or JSON files.', 'NOT_FOUND');
    } catch (error) {
      signal?.throwIfAborted();
      throw error instanceof Error && 'syscall' in error ? fileError(error, 'read', name) : error;
    }
  }

  async close(): Promise<void> {
    if (this.#spool) await rm(this.#spool, { recursive: true, force: true });
  }

  async #addFile(name: string, path: string, partitions?: Input['partitions']): Promise<void> {
    const file = await open(path);
    try {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(8), 0, 8, 0);
      const { size } = await file.stat();
      this.files.push({ name, path, size, magic: buffer.toString('latin1', 0, bytesRead), partitions });
    } finally {
      await file.close();
    }
  }

  async #addStream(name: string, stream: Exclude<ImportSource, string>, signal?: AbortSignal): Promise<void> {
    this.#spool ??= await mkdtemp(join(tmpdir(), 'deltacube-import-'));
    const path = join(this.#spool, String(this.files.length));
    await pipeline(stream, createWriteStream(path), { signal });
    await this.#addFile(name, path);
  }

  async #addFolder(folder: string, partitions: NonNullable<Input['partitions']>): Promise<void> {
    const names = (await readdir(folder)).sort();
    if (names.includes('_delta_log') || names.includes('.hoodie')) {
      const problem = 'is a table with a transaction log, so some of its files may hold deleted rows.';
      throw fileRefusal(folder, `${problem} Export it as plain Parquet first.`);
    }
    for (const name of names) {
      const path = join(folder, name);
      const partition = partitionOf(name);
      // Spark and Hive keep markers, checksums and unfinished parts under such names.
      if (name.startsWith('.') || (name.startsWith('_') && partition.length === 0)) continue;
      const entry = await stat(path);
      if (entry.isDirectory()) await this.#addFolder(path, [...partitions, ...partition]);
      else if (entry.isFile() && DATA_FILE.test(name)) await this.#addFile(path, path, partitions);
      else this.warnings.push(`Left out ${show(path, 1000)}, which is not named like a data file.`);
    }
  }
}

function partitionOf(folder: string): [string, string | null][] {
  const match = /^([^=]+)=(.*)$/s.exec(folder);
  if (!match) return [];
  const [name, value] = [match[1], match[2]].map((text) =>
    text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString()),
  );
  return [[name, value === '__HIVE_DEFAULT_PARTITION__' ? null : value]];
}
