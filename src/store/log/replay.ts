import type { Codec } from '../../schema/codec.js';
import { Batch } from './batch.js';
import type { LogReader } from './log-reader.js';

/** Hands `apply` each remaining commit of a log, after teaching `codec` its labels. */
export function replay(reader: LogReader, codec: Codec, apply: (commit: Batch) => void): void {
  const batch = new Batch(codec.shape);
  for (let payload = reader.next(); payload; payload = reader.next()) {
    batch.decode(payload, codec, reader.path);
    apply(batch);
  }
}
