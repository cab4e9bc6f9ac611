import { show } from '../util/errors.js';

/** The end of a message about an unknown name: the nearest known one, or else all of them. */
export function suggest(name: unknown, known: readonly string[]): string {
  if (known.length === 0) return 'There are none.';
  const typed = String(name).slice(0, 100).toLowerCase();
  const distances = known.map((candidate) => editDistance(typed, candidate.slice(0, 100).toLowerCase()));
  const least = distances.reduce((a, b) => Math.min(a, b));
  if (least <= Math.min(3, typed.length / 2)) return `Did you mean ${show(known[distances.indexOf(least)])}?`;
  const listed = known.slice(0, 20).map((candidate) => show(candidate));
  return `Choose from ${listed.join(', ')}${known.length > listed.length ? ', …' : ''}.`;
}

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, length) => length);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      row.push(Math.min(row[j] + 1, previous[j + 1] + 1, previous[j] + (a[i] === b[j] ? 0 : 1)));
    }
    previous = row;
  }
  return previous[b.length];
}

/** A name without its case, its padding and the form of its accents. */
export function foldName(name: string): string {
  return name.trim().normalize().toLowerCase();
}
