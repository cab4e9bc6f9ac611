import type { CellShape } from '../../cells/cells.js';
import type { LogReader } from './log-reader.js';
import { WriteBatch } from './write-batch.js';

/** The remaining commits of a log, each in the same batch. */
export function* commitsOf(reader: LogReader, shape: CellShape): Generator<WriteBatch> {
  const batch = new WriteBatch(shape);
  for (let payload = reader.next(); payload; payload = reader.next()) {
    batch.decode(payload, reader.path);
    yield batch;
  }
}
