import { compileFunction } from 'node:vm';

/**
 * A kernel is a hot loop written out for one shape. V8 does not unroll a loop over a few axes, and such
 * a loop costs several times its body. Only whole numbers go into a kernel's source, never a user's text.
 */
const kernels = new Map<string, unknown>();

/** The function that `source` spells. Equal shapes share one, and with it the code that V8 has optimized. */
export function kernel<Kernel>(name: string, shape: readonly number[], source: () => string): Kernel {
  const filename = `deltacube:${name}(${shape})`;
  if (!shape.every(Number.isSafeInteger)) throw new TypeError(`${filename} has no shape of whole numbers.`);
  if (!kernels.has(filename)) {
    kernels.set(filename, compileFunction(`'use strict'; return ${source().trim()}`, [], { filename })());
  }
  return kernels.get(filename) as Kernel;
}

/** `part` for each index below `count`, joined. */
export function unroll(count: number, part: (index: number) => string, separator = '\n'): string {
  return Array.from({ length: count }, (_, index) => part(index)).join(separator);
}
