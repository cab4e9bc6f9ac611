import type { Random } from '../../bench/support/random.js';

const isoDay = (day: number) => new Date(Date.UTC(2024, 0, day)).toISOString().slice(0, 10);
const LABELS = ['', 'a', 'b', 'B', 'north', '__proto__', '10', '9', 'é', '\u{1F600}', '\uFFFD'];

/** Each kind of dimension: a row's value, the key of its bin, and a random key. Keys order as SQL's do. */
const KINDS = [
  { spec: { type: 'integer' }, value: (random) => random.int(-4, 6), key: (value) => value },
  {
    spec: { type: 'integer', step: 10 },
    value: (random) => random.int(-25, 39),
    key: (value) => 10 * Math.floor(value / 10) + 0,
    binned: true,
  },
  {
    spec: { type: 'number', step: 0.25 },
    value: (random) => random.int(-100, 100) / 100,
    key: (value) => Math.floor(4 * value) / 4,
    binned: true,
  },
  {
    spec: { type: 'date', unit: 'day' },
    value: (random) => `${isoDay(random.int(56, 64))}T1${random.int(0, 9)}:30`,
    key: (value) => value.slice(0, 10),
  },
  {
    spec: { type: 'date', unit: 'month' },
    value: (random) => isoDay(random.int(-100, 100)),
    key: (value) => value.slice(0, 7),
  },
  { spec: { type: 'category' }, value: (random) => random.pick(LABELS), key: (value) => value },
];

function compare(a, b) {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return typeof a === 'string' ? Buffer.compare(Buffer.from(a), Buffer.from(b)) : a - b;
}

function matches(key, condition) {
  if (Array.isArray(condition)) return condition.includes(key);
  if (condition === null || typeof condition !== 'object') return key === condition;
  const tests = { gt: (n) => n > 0, gte: (n) => n >= 0, lt: (n) => n < 0, lte: (n) => n <= 0 };
  return key !== null && Object.entries(condition).every(([end, bound]) => tests[end](compare(key, bound)));
}

/** A random schema, and its rows in a list that every question scans. */
export class Model {
  rows = [];

  constructor(random: Random) {
    this.random = random;
    this.dimensions = random.list(random.int(1, 4), (axis) => ({ name: `d${axis}`, ...random.pick(KINDS) }));
    this.measures = random.list(random.int(0, 3), (at) => ({ name: `m${at}`, decimals: random.int(0, 3) }));
    this.gaps = random.pick([0, 0.15]);
    this.schema = {
      dimensions: this.dimensions.map(({ name, spec }) => ({ name, ...spec })),
      measures: this.measures,
    };
  }

  randomRow() {
    const { random } = this;
    const fields = [
      ...this.dimensions.map(({ name, value }) => [name, value(random)]),
      ...this.measures.map(({ name, decimals }) => [name, random.int(-9999, 9999) / 10 ** decimals]),
    ];
    return Object.fromEntries(fields.map(([name, value]) => [name, random.chance(this.gaps) ? null : value]));
  }

  randomFilter() {
    const { random } = this;
    const condition = (dimension) => {
      const key = () => dimension.key(dimension.value(random));
      const ends = dimension.binned
        ? [['gte'], ['lt']]
        : [
            ['gte', 'gt'],
            ['lte', 'lt'],
          ];
      return random.pick([
        key,
        () => null,
        () => random.list(random.int(0, 8), () => (random.chance(0.1) ? null : key())),
        () => ({ [random.pick(ends.flat())]: key() }),
        () => ({ [random.pick(ends[0])]: key(), [random.pick(ends[1])]: key() }),
      ])();
    };
    const filtered = this.dimensions.filter(() => random.chance(0.5));
    return Object.fromEntries(filtered.map((dimension) => [dimension.name, condition(dimension)]));
  }

  keyOf(row, name) {
    return row[name] === null ? null : this.dimensions.find((other) => other.name === name).key(row[name]);
  }

  set(row) {
    const elsewhere = (other) =>
      this.dimensions.some(({ name }) => this.keyOf(other, name) !== this.keyOf(row, name));
    this.rows = [...this.rows.filter(elsewhere), row];
  }

  select(where) {
    return this.rows.filter((row) =>
      Object.entries(where).every(([name, condition]) => matches(this.keyOf(row, name), condition)),
    );
  }

  totals(rows) {
    const [sum, average] = [{}, {}];
    for (const { name, decimals } of this.measures) {
      const units = rows
        .filter((row) => row[name] !== null)
        .map((row) => Math.round(row[name] * 10 ** decimals));
      const total = units.reduce((a, b) => a + b, 0);
      sum[name] = total / 10 ** decimals;
      average[name] = units.length === 0 ? null : total / (units.length * 10 ** decimals);
    }
    return { count: rows.length, sum, average };
  }

  groupBy(by, where) {
    const groups = new Map();
    for (const row of this.select(where)) {
      const id = JSON.stringify(by.map((name) => this.keyOf(row, name)));
      if (!groups.has(id)) groups.set(id, []);
      groups.get(id).push(row);
    }
    return [...groups]
      .map(([id, rows]) => ({
        key: Object.fromEntries(JSON.parse(id).map((key, at) => [by[at], key])),
        ...this.totals(rows),
      }))
      .sort((a, b) => by.reduce((order, name) => order || compare(a.key[name], b.key[name]), 0));
  }
}
