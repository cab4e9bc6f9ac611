import type { Random } from '../../bench/support/random.js';
import { MAX_COORDINATE, MIN_COORDINATE } from '../../src/cells/box.js';
import { Model } from './model.js';

const same = (value) => value;
const isoDay = (day: number) => new Date(Date.UTC(2024, 0, day)).toISOString().slice(0, 10);

/** Each group of dimensions draws one number for a row, and its members are functions of that. */
const FAMILIES = [
  {
    draw: (random) => random.int(0, 59),
    members: [
      ['city', { type: 'category' }, (city) => (city === 7 ? null : `city ${city}`)],
      ['nation', { type: 'category' }, (city) => (city % 12 === 5 ? null : `nation ${city % 12}`)],
      ['region', { type: 'category' }, (city) => `region ${city % 3}`],
    ],
  },
  {
    draw: (random) => random.int(-20, 70),
    members: [
      ['day', { type: 'date', unit: 'day' }, isoDay],
      ['month', { type: 'date', unit: 'month' }, (day) => isoDay(day).slice(0, 7)],
      ['weekday', { type: 'integer' }, (day) => (day + 70) % 7],
    ],
  },
  {
    draw: (random) => Math.floor(40 * random.next() ** 4),
    members: [
      ['skewed', { type: 'category' }, (rank) => `label ${(rank * 17) % 40}`],
      ['twin', { type: 'integer' }, (rank) => -3 * rank],
    ],
  },
  {
    draw: (random) => random.int(-4, 5),
    members: [['small', { type: 'integer' }, (at) => (at === 5 ? null : at)]],
  },
  {
    draw: (random) => random.pick([MIN_COORDINATE, -1, 0, 1000, MAX_COORDINATE, null]),
    members: [['extreme', { type: 'integer' }, same]],
  },
  {
    draw: (random) => (random.chance(0.05) ? null : random.int(MIN_COORDINATE, MAX_COORDINATE)),
    members: [['scattered', { type: 'integer' }, same]],
  },
];

/** A model with hierarchies, skew, gaps and extreme values, for cubes that are large enough to get lookups and views. */
export class WideModel extends Model {
  constructor(random: Random, families = random.shuffle(FAMILIES).slice(0, random.int(3, 4))) {
    super(random);
    this.families = families;
    const members = families.flatMap(({ draw, members }) =>
      members.map(([name, spec, of]) => ({
        name,
        spec,
        key: same,
        value: (random) => {
          for (;;) {
            const value = of(draw(random));
            if (value !== null) return value;
          }
        },
      })),
    );
    this.dimensions = random.shuffle(members);
    this.scale = random.pick([1, 1e7]);
    this.schema = {
      dimensions: this.dimensions.map(({ name, spec }) => ({ name, ...spec })),
      measures: this.measures,
    };
  }

  /** Of the families with these first members. */
  static of(random: Random, ...names: string[]) {
    return new WideModel(
      random,
      FAMILIES.filter(({ members }) => names.includes(members[0][0])),
    );
  }

  randomRow() {
    const { random } = this;
    const fields = this.families.flatMap(({ draw, members }) => {
      const drawn = draw(random);
      return members.map(([name, , of]) => [name, of(drawn) === 0 ? 0 : of(drawn)]);
    });
    for (const { name, decimals } of this.measures)
      fields.push([
        name,
        random.chance(this.gaps) ? null : (random.int(-9999, 9999) * this.scale) / 10 ** decimals,
      ]);
    return Object.fromEntries(fields);
  }

  randomFilter() {
    const conditions = Object.entries(super.randomFilter());
    return Object.fromEntries(this.random.shuffle(conditions).slice(0, this.random.int(0, 3)));
  }
}
