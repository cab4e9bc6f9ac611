import { compileFunction } from 'node:vm';
import { PageMemory } from '../pager/page.js';

const VIEWS = ['f64', 'i32', 'i16', 'u16'] as const;
const compiled = new WeakMap<PageMemory, Map<string, unknown>>();

/** For a kernel that takes its memory as an argument, and so serves every slab. */
export const ANY_MEMORY = new PageMemory(0);

/**
 * A kernel is a hot loop written out for one shape of cube and one slab, whose views it sees as `f64`,
 * `i32`, `i16` and `u16`. V8 does not unroll a loop over a few axes, and it checks an array's type and
 * place at every turn unless the array is a constant. Only whole numbers go into `source`, never a
 * user's text.
 */
export function kernel<Kernel>(
  memory: PageMemory,
  name: string,
  shape: readonly number[],
  source: () => string,
): Kernel {
  const filename = `deltacube:${name}(${shape})`;
  if (!shape.every(Number.isSafeInteger)) throw new TypeError(`${filename} has no shape of whole numbers.`);
  const known = compiled.get(memory) ?? new Map<string, unknown>();
  compiled.set(memory, known);
  if (!known.has(filename)) {
    const bind = compileFunction(`'use strict'; return ${source().trim()}`, [...VIEWS], { filename });
    known.set(filename, bind(...VIEWS.map((view) => memory[view])));
  }
  return known.get(filename) as Kernel;
}

/** `part` for each index below `count`, joined. */
export function unroll(count: number, part: (index: number) => string, separator = '\n'): string {
  return Array.from({ length: count }, (_, index) => part(index)).join(separator);
}
