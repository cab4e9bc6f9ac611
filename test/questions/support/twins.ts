import { ask, type Duck } from '../../../bench/support/duck.js';
import type { Random } from '../../../bench/support/random.js';
import type { Cube, Layout, MeasureSpec } from '../../../src/index.js';
import { tempCube } from '../../support/cubes.js';
import { literal, randomCondition, type SqlValue } from './conditions.js';
import { type Field, randomFields, type SqlLevel } from './levels.js';

export interface RandomMeasure {
  readonly spec: MeasureSpec;
  readonly draw: (random: Random) => number | string;
}

/** A random cube, and a table `facts` in DuckDB with the same rows. */
export class Twins {
  cube: Cube;
  readonly levels: readonly SqlLevel[];
  readonly #random: Random;
  readonly #duck: Duck;
  readonly #fields: readonly Field[];
  readonly #measures: readonly RandomMeasure[];
  readonly #reopen: () => Cube;
  readonly #keys = new Map<SqlLevel, SqlValue[]>();

  constructor(random: Random, duck: Duck, layout: Layout | 'auto', measures: readonly RandomMeasure[]) {
    const dense = layout === 'prefix' || layout === 'relative';
    this.#random = random;
    this.#duck = duck;
    this.#fields = randomFields(random, random.int(1, dense ? 3 : 6), !dense);
    this.#measures = measures;
    this.levels = this.#fields.flatMap(({ levels }) => levels);
    const { cube, reopen } = tempCube(
      random.shuffle(this.#fields.map(({ spec }) => spec)),
      measures.map(({ spec }) => spec),
      { layout, autoCompact: false },
    );
    this.cube = cube;
    this.#reopen = () => reopen({ autoCompact: false, sync: false });
  }

  async createTable(): Promise<void> {
    const columns = [
      ...this.#fields.map(({ spec, sqlType }) => `${spec.name} ${sqlType}`),
      ...this.#measures.map(({ spec }) => `${spec.name} DECIMAL(38, ${spec.decimals ?? 0})`),
    ];
    await this.#duck.run(`CREATE OR REPLACE TABLE facts (${columns})`);
  }

  /** Adds some rows in one of the ways that there are, and perhaps compacts or reopens the cube. */
  async grow(): Promise<void> {
    const random = this.#random;
    const rows = random.list(random.pick([30, 300, 2500, 7000]), () => this.#row());
    if (random.chance(0.5)) await this.cube.load(rows);
    else this.cube.transaction(() => rows.map((row) => this.cube.add(row)));
    if (random.chance(0.4)) await this.cube.compact();
    if (random.chance(0.3)) this.cube = this.#reopen();
    await this.#duck.run(
      `INSERT INTO facts VALUES ${rows.map((row) => `(${Object.values(row).map(literal)})`)}`,
    );
    this.#keys.clear();
  }

  /** A filter on up to three levels, which may be of one dimension. */
  async filter(): Promise<{ where: Record<string, never>; sql: string }> {
    const random = this.#random;
    const where: Record<string, unknown> = {};
    const terms = ['true'];
    for (const level of random.shuffle(this.levels).slice(0, random.pick([0, 1, 1, 2, 3]))) {
      const { condition, sql } = randomCondition(random, level, await this.#keysOf(level));
      where[level.name] = condition;
      terms.push(sql);
    }
    return { where: where as Record<string, never>, sql: terms.join(' AND ') };
  }

  async #keysOf(level: SqlLevel): Promise<SqlValue[]> {
    const sql = `SELECT DISTINCT ${level.key(level.column)} FROM facts WHERE ${level.column} NOT NULL ORDER BY 1`;
    const keys = this.#keys.get(level) ?? (await ask<SqlValue[]>(this.#duck, sql)).flat();
    this.#keys.set(level, keys);
    return keys;
  }

  #row(): Record<string, SqlValue> {
    const random = this.#random;
    const row: Record<string, SqlValue> = {};
    for (const { spec, draw } of this.#fields) {
      const follows = spec.name === 'zone' || spec.name === 'k';
      row[spec.name] = !follows && random.chance(0.06) ? null : draw(random, row);
    }
    for (const { spec, draw } of this.#measures) row[spec.name] = random.chance(0.25) ? null : draw(random);
    return row;
  }
}
