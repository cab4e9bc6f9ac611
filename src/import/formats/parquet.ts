import { type ColumnMetaData, parquetMetadata, type SchemaElement } from 'hyparquet';
import { getSchemaPath } from 'hyparquet/src/schema.js';
import { NOTE_KEY } from '../../export/note.js';
import { type FileHandle, withFile } from '../../pager/file-system.js';
import { nodeFileSystem } from '../../pager/node-file-system.js';
import { CubeError, show } from '../../util/errors.js';
import { type Batch, type Column, FatalFlaw, fileRefusal, isWanted, type Wanted } from '../batch.js';
import type { Input } from '../inputs.js';
import { readBytes, readPages } from './parquet-pages.js';
import { NESTED, parquetType } from './parquet-types.js';

/** Rows `from` up to `to` of one row group. */
export interface ParquetChunk {
  readonly format: 'parquet';
  readonly path: string;
  readonly schema: SchemaElement[];
  readonly columns: readonly ColumnMetaData[];
  readonly from: number;
  readonly to: number;
  readonly last: boolean;
  /** What `exportCube` noted in a file that it wrote. */
  readonly note?: string;
}

/** A chunk's bounds, which keep memory flat however large and wide the row groups are. */
const MOST_ROWS = 300_000;
const MOST_VALUES = 3_000_000;

/** A file's chunks, of which there is at least one. */
export function parquetChunks({ name, path }: Input): ParquetChunk[] {
  try {
    const { schema, row_groups, key_value_metadata } = withFile(nodeFileSystem, path, 'read', readFooter);
    const note = key_value_metadata?.find(({ key }) => key === NOTE_KEY)?.value;
    const chunks = row_groups.flatMap((group) => {
      const columns = group.columns.map(({ meta_data, file_path }) => {
        if (!meta_data || file_path) throw new Error('its columns are encrypted or in other files');
        return meta_data;
      });
      const rows = Number(group.num_rows);
      const parts = Math.ceil(
        rows / Math.max(MOST_ROWS / 10, Math.min(MOST_ROWS, MOST_VALUES / columns.length)),
      );
      const edge = (part: number): number => Math.floor((rows * part) / parts);
      return Array.from({ length: parts }, (_, part) => ({ columns, from: edge(part), to: edge(part + 1) }));
    });
    if (chunks.length === 0) chunks.push({ columns: [], from: 0, to: 0 });
    const format = 'parquet';
    return chunks.map((chunk, at) => ({
      ...chunk,
      format,
      path,
      schema,
      note,
      last: at === chunks.length - 1,
    }));
  } catch (error) {
    if (error instanceof CubeError) throw error;
    throw fileRefusal(name, `is cut short, damaged or an unusual Parquet file: ${reason(error)}.`);
  }
}

function readFooter(file: FileHandle): ReturnType<typeof parquetMetadata> {
  const size = file.size();
  const length = new DataView(readBytes(file, Math.max(0, size - 8), 8).buffer).getUint32(0, true) + 8;
  return parquetMetadata(readBytes(file, length > size ? size - 8 : size - length, length).buffer);
}

function reason(error: unknown): string {
  return show((error as Error).message, 200);
}

export function readParquet(chunk: ParquetChunk, wanted: Wanted): Batch {
  const rows = chunk.to - chunk.from;
  const empty = (name: string): Column => ({
    name,
    type: 'nested',
    values: [null],
    codes: new Int32Array(rows),
  });
  const names = new Set<string>();
  const columns = new Map<string, Column>();
  withFile(nodeFileSystem, chunk.path, 'read', (file) => {
    for (const metadata of chunk.columns) {
      let name = metadata.path_in_schema.join('.');
      try {
        const path = getSchemaPath(chunk.schema, metadata.path_in_schema);
        const repeated = path.slice(1).some(({ element }) => element.repetition_type === 'REPEATED');
        if (repeated) name = metadata.path_in_schema[0];
        names.add(name);
        if (!chunk.note && !isWanted(name, wanted)) continue;
        const kind = repeated ? NESTED : parquetType(path[path.length - 1].element);
        const cells =
          kind === NESTED ? empty(name) : readPages(file, metadata, path, kind, chunk.from, chunk.to);
        columns.set(name, { ...cells, name, type: kind.type, decimals: kind.decimals });
      } catch (error) {
        if (error instanceof CubeError) throw error;
        const binary = (error as NodeJS.ErrnoException).code === 'ERR_ENCODING_INVALID_ENCODED_DATA';
        const problem = `this part of the Parquet file is damaged or unusual: ${reason(error)}.`;
        if (!binary) throw new FatalFlaw({ line: 0, column: name, problem });
        columns.set(name, empty(name));
      }
    }
  });
  return {
    rows,
    columns: [...columns.values()],
    names: [...names],
    span: rows,
    malformed: { count: 0 },
    note: chunk.note,
  };
}
