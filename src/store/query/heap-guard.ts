import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { resourceLimits } from 'node:worker_threads';
import { CubeError, showBytes } from '../../util/errors.js';

/** At most so many bytes of heap go to one field of a result. */
export const FIELD_BYTES = 64;

const MIB = 2 ** 20;
/** Garbage is collected when this share of the heap is in use, and a result is refused if the next share still is. */
const COLLECT_SHARE = 0.8;
const REFUSE_SHARE = 0.75;
/** The heap is measured each time that a result may have grown by this share of it. */
const STEP_SHARE = 1 / 64;
/** V8 counts the young generation in its limit, although a result cannot stay there. */
const YOUNG_BYTES = 48 * MIB;

/** Refuses a result that would fill the JavaScript heap, since V8 ends the process when the heap is full. */
class HeapGuard {
  readonly #limit = heapLimit();
  #unmeasured = 0;

  /**
   * Starts a result, at its full length: an array that grew would for a moment need room for its larger copy too.
   * A small result is never measured, and so never refused.
   */
  newResult<Item>(length: number): Item[] {
    this.#unmeasured = 0;
    this.reserve(8 * length);
    return new Array(length);
  }

  /** Throws `LIMIT` unless there is room for `bytes` more, which may be a generous guess. */
  reserve(bytes: number): void {
    this.#unmeasured += bytes;
    if (this.#unmeasured < STEP_SHARE * this.#limit) return;
    this.#unmeasured = 0;
    if (getHeapStatistics().used_heap_size + bytes < COLLECT_SHARE * this.#limit) return;
    collectGarbage();
    if (getHeapStatistics().used_heap_size + bytes < REFUSE_SHARE * this.#limit) return;
    throw new CubeError(
      'LIMIT',
      `The result does not fit the JavaScript heap of ${showBytes(this.#limit)}. ` +
        'Ask for fewer groups, export the cube, or give Node.js a larger --max-old-space-size.',
    );
  }
}

export const heap = new HeapGuard();

/** The size of the old generation. Later releases of Node.js have a larger young one, so a stated size counts too. */
function heapLimit(): number {
  const total = getHeapStatistics().heap_size_limit;
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`;
  const flag = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  const stated = MIB * Number(flag ?? resourceLimits?.maxOldGenerationSizeMb ?? 0);
  return stated > 0 && stated < total ? stated : Math.max(total - YOUNG_BYTES, total / 2);
}

let collector: (() => void) | undefined = globalThis.gc;

/** Without this, the garbage that one large result leaves would have the next refused. */
function collectGarbage(): void {
  try {
    if (!collector) {
      setFlagsFromString('--expose-gc');
      collector = runInNewContext('gc') as () => void;
      setFlagsFromString('--no-expose-gc');
    }
    collector();
  } catch {
    // A runtime that hides its collector is judged with its garbage.
  }
}
