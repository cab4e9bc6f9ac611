import { crc32 } from 'node:zlib';

/**
 * A log is a series of records, one for each commit, each padded to a multiple of 8 bytes:
 *
 *     0   u32  CRC-32 of the rest, padding included, seeded with the file's id
 *     4   u32  length of the payload
 *     8   u32  generation of the file
 *     12  u32  how many commits just before this one had not been synced when it was written
 *     16  f64  sequence number
 *     24       payload
 *
 * Zeros may follow the last record.
 */
export const [LENGTH_AT, GENERATION_AT, UNSYNCED_AT, SEQUENCE_AT, HEADER_BYTES] = [4, 8, 12, 16, 24];
export const ALIGNMENT = 8;

/** The place after a commit: its end in the file, and its sequence number. */
export interface LogPosition {
  readonly bytes: number;
  readonly sequence: number;
}

export function recordBytes(payloadBytes: number): number {
  return HEADER_BYTES + Math.ceil(payloadBytes / ALIGNMENT) * ALIGNMENT;
}

export function checksumOf(record: Buffer, fileId: number): number {
  return crc32(record.subarray(LENGTH_AT), fileId);
}
