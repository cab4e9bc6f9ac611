import type { Codec } from '../../schema/codec.js';
import type { LogReader } from './log-reader.js';
import { WriteBatch } from './write-batch.js';

/** The remaining commits of a log, each in the same batch, after teaching `codec` its labels. */
export function* commitsOf(reader: LogReader, codec: Codec): Generator<WriteBatch> {
  const batch = new WriteBatch(codec.shape);
  for (let payload = reader.next(); payload; payload = reader.next()) {
    batch.decode(payload, codec, reader.path);
    yield batch;
  }
}
