import { CubeError, show } from '../../errors.js';
import { normalizeSchema } from '../../schema/normalize.js';
import { DATE_UNITS, type DimensionSpec, type MeasureSpec, type Schema } from '../../schema/types.js';
import { fileRefusal, findColumn, foldName } from '../batch.js';
import { valueCountName } from '../export/note.js';
import type { ImportOptions } from '../options.js';
import { type ColumnProfile, countPresent, rangeOf } from '../profile/column-profile.js';
import type { Findings } from '../profile/findings.js';
import { checkBinsNest, matchFields } from './existing.js';
import type { MeasureSource, Plan, Source } from './plan.js';
import { checkNotDates, contentOf, inferRoles } from './roles.js';
import { inferDecimals, inferStep, inferUnit } from './sizes.js';
import { type Field, noColumn, resolveSpec } from './specs.js';
import { Spellings } from './spellings.js';

/** Makes a plan from the options, the schema of the cube if it exists, and what the files were found to hold. */
export class Planner {
  readonly plan: Plan;
  readonly warnings = new Set<string>();
  /** Whether the options and the cube left anything to choose. */
  inferred = false;
  readonly #options: ImportOptions;
  readonly #findings: Findings;
  readonly #spellings: Spellings;
  /** The schema of the cube that the files were exported from. */
  readonly #exported: Schema | undefined;
  readonly #count: ColumnProfile | undefined;
  readonly #used = new Set<ColumnProfile>();
  readonly #warn = (warning: string): void => void this.warnings.add(warning);

  constructor(options: ImportOptions, stored: Schema | undefined, findings: Findings) {
    this.#options = options;
    this.#findings = findings;
    this.#spellings = new Spellings(options, findings, this.#warn);
    const note = findings.files.find((file) => file.note)?.note;
    this.#exported = note?.schema;
    const count = options.count ?? note?.count;
    this.#count = count === undefined ? undefined : findings.find(count);
    if (count !== undefined && !this.#count) throw noColumn('--count', count, findings);
    const fields = stored ? this.#fieldsOf(stored) : this.#newFields();
    const dimensions = fields.dimensions.map((field, at) => stored?.dimensions[at] ?? this.#dimension(field));
    const measures = fields.measures.map((field, at) => stored?.measures[at] ?? this.#measure(field));
    this.plan = {
      schema: stored ?? normalizeSchema({ dimensions, measures }),
      dimensions: fields.dimensions.map((field, at) => this.#dimensionSource(field, dimensions[at])),
      measures: fields.measures.map((field, at) => this.#measureSource(field, measures[at], !stored)),
      count: this.#count && this.#numbers(this.#count),
    };
    const unused = findings.names.filter((name) => !this.#isUsed(name)).map((name) => show(name));
    if (unused.length > 0 && !options.dimensions && !options.measures) {
      const listed = `${unused.slice(0, 20).join(', ')}${unused.length > 20 ? ', …' : ''}`;
      const advice = stored ? 'The cube has no place for them.' : 'Choose columns with --dim and --measure.';
      this.#warn(`Left out these columns: ${listed}. ${advice}`);
    }
  }

  #given(): { dimensions?: Field[]; measures?: Field[] } {
    return {
      dimensions: this.#options.dimensions?.map((spec) => resolveSpec('--dim', spec, this.#findings)),
      measures: this.#options.measures?.map((spec) => resolveSpec('--measure', spec, this.#findings)),
    };
  }

  #fieldsOf(stored: Schema): { dimensions: Field[]; measures: Field[] } {
    const { dimensions = [], measures } = this.#given();
    if (measures?.length === 0 && stored.measures.length > 0) {
      throw new CubeError('INVALID_SCHEMA', 'The cube exists, and has measures. Leave out --no-measures.');
    }
    const { timeZone } = this.#options;
    const zoned = stored.dimensions.find(
      (spec) => timeZone && spec.type === 'date' && spec.timeZone !== timeZone,
    );
    if (zoned?.type === 'date') {
      const problem = `The cube exists, and keeps ${show(zoned.name)} in ${zoned.timeZone}. Leave out --time-zone.`;
      throw new CubeError('INVALID_SCHEMA', problem);
    }
    return {
      dimensions: matchFields('--dim', stored.dimensions, dimensions, this.#findings, this.#warn),
      measures: matchFields('--measure', stored.measures, measures ?? [], this.#findings, this.#warn),
    };
  }

  #newFields(): { dimensions: Field[]; measures: Field[] } {
    const findings = this.#findings;
    let { dimensions, measures } = this.#given();
    if (this.#exported) {
      dimensions ??= matchFields('--dim', this.#exported.dimensions, [], findings, this.#warn);
      measures ??= matchFields('--measure', this.#exported.measures, [], findings, this.#warn);
    }
    const named = [...(dimensions ?? []), ...(measures ?? [])];
    const twice = named.find(({ name }, at) => named.findIndex((other) => other.name === name) < at)?.name;
    if (twice !== undefined) {
      throw new CubeError(
        'INVALID_SCHEMA',
        `The name ${show(twice)} is used twice. Give one another with NAME=COLUMN.`,
      );
    }
    if (dimensions && measures) return { dimensions, measures };
    this.inferred = true;
    const list = findings.columns.find(({ type }) => type === 'nested');
    if (list && !dimensions && findings.rows === 1 && findings.files[0].format === 'json') {
      const problem = `is one object that holds lists, such as ${show(list.name)}, and not a list of objects.`;
      throw fileRefusal(findings.files[0].name, `${problem} Save the list of rows on its own.`);
    }
    const taken = new Set([this.#count, ...named.map(({ profile }) => profile)]);
    for (const field of named) taken.add(findings.find(field.name));
    for (const profile of this.#count ? findings.columns : [])
      taken.add(this.#valueCount({ name: profile.name, profile }));
    const free = findings.columns.filter((profile) => !taken.has(profile));
    const roles = inferRoles(
      free,
      { dimensions: !dimensions, measures: !measures },
      this.#options.dateFormat,
    );
    if (!dimensions && roles.dimensions.length === 0) {
      const lack =
        findings.rows === 0 ? 'no rows to infer a cube from' : 'no column that would make a dimension';
      const problem = `${show(findings.files[0]?.name ?? 'The input', 1000)} has ${lack}. Name dimensions with --dim.`;
      throw new CubeError('INVALID_ROW', problem);
    }
    return { dimensions: dimensions ?? roles.dimensions, measures: measures ?? roles.measures };
  }

  #dimension(field: Field): DimensionSpec {
    const { name, profile } = field;
    const exported = findColumn(this.#exported?.dimensions ?? [], profile.name);
    if (exported && field.kind === undefined) return { ...exported, name };
    const kind = field.kind ?? this.#inferKind(field);
    if (kind === 'category') return { name, type: kind };
    if (kind === 'integer') return { name, type: kind };
    const unit = DATE_UNITS.find((known) => known === kind);
    const timeZone = this.#options.timeZone ?? (exported?.type === 'date' ? exported.timeZone : 'UTC');
    if (unit) return { name, type: 'date', unit, timeZone };
    const whole = /^\d+$/.test(kind) && exported?.type !== 'number' && this.#range(profile).places === 0;
    return { name, type: whole ? 'integer' : 'number', step: Number(kind) };
  }

  #inferKind({ profile, content }: Field): string {
    this.inferred = true;
    // A column that was asked for as a dimension loses nothing as labels, so it takes more to be numbers.
    switch (content ?? contentOf(profile, this.#options.dateFormat, 0.9)) {
      case 'dates':
        return inferUnit(profile.period);
      case 'clocks':
        return 'hour-of-day';
      case 'numbers':
        checkNotDates(profile);
        return String(inferStep(this.#range(profile)));
      default:
        return 'category';
    }
  }

  #measure({ name, profile, kind }: Field): MeasureSpec {
    if (kind !== undefined) return { name, decimals: Number(kind) };
    const exported = this.#findings.files.flatMap(
      ({ note }) => findColumn(note?.schema.measures ?? [], profile.name)?.decimals ?? [],
    );
    if (exported.length > 0) return { name, decimals: exported.reduce((a, b) => Math.max(a, b)) };
    this.inferred = true;
    return { name, decimals: inferDecimals(this.#range(profile), profile.decimals) };
  }

  #dimensionSource({ profile }: Field, spec: DimensionSpec): Source {
    for (const { name, note } of this.#findings.files) {
      const exported = findColumn(note?.schema.dimensions ?? [], profile.name);
      if (exported) checkBinsNest(name, exported, spec);
    }
    if (spec.type === 'integer' || spec.type === 'number') return this.#numbers(profile);
    this.#use(profile);
    return spec.type === 'date' ? this.#spellings.dates(profile) : { column: profile.name };
  }

  #measureSource(field: Field, { decimals = 0 }: MeasureSpec, isNew: boolean): MeasureSource {
    const valueCount = this.#valueCount(field);
    if (countPresent(field.profile) === 0 && this.#findings.rows > 0 && !this.#exported) {
      this.#warn(`Column ${show(field.profile.name)} has no values.`);
    }
    return {
      ...this.#numbers(field.profile),
      rounds: field.kind !== undefined || (isNew && this.#range(field.profile).places > decimals),
      valueCount: valueCount && this.#numbers(valueCount),
    };
  }

  #valueCount({ name, profile }: Field): ColumnProfile | undefined {
    const names = this.#count ? valueCountNames(this.#count.name, name, profile.name) : [];
    return names.map((candidate) => findColumn(this.#findings.columns, candidate)).find(Boolean);
  }

  #range(profile: ColumnProfile): ReturnType<typeof rangeOf> {
    return rangeOf(profile, this.#spellings.numbers(profile).decimalMark ?? '.');
  }

  #numbers(profile: ColumnProfile): Source {
    this.#use(profile);
    return this.#spellings.numbers(profile);
  }

  /** A table's file must have each column. JSON leaves out what is missing. */
  #use(profile: ColumnProfile): void {
    this.#used.add(profile);
    const folded = foldName(profile.name);
    if (profile.type === 'nested') {
      const problem = 'holds lists, objects or binary data, which cannot be imported.';
      throw new CubeError('INVALID_SCHEMA', `Column ${show(profile.name)} ${problem}`);
    }
    for (const { name, format, columns, rows } of this.#findings.files) {
      if (
        rows === 0 ||
        columns.has(profile.name) ||
        [...columns].some((column) => foldName(column) === folded)
      )
        continue;
      const problem = `${show(name, 1000)} has no column ${show(profile.name)}, which other files have.`;
      if (format === 'json') this.#warn(`${problem} Its rows lack that value.`);
      else
        throw new CubeError('INVALID_ROW', `${problem} Name the columns to import with --dim and --measure.`);
    }
  }

  #isUsed(name: string): boolean {
    return findColumn([...this.#used], name) !== undefined;
  }
}

/** Beside the sums `x` or `sum(x)`, the column `count(x)` says how many values went into each. */
export function valueCountNames(count: string, name: string, column: string): string[] {
  const measures = [column, column.replace(/^sum\((.*)\)$/is, '$1'), name];
  return [count, 'count'].flatMap((word) => measures.map((measure) => valueCountName(word, measure)));
}
