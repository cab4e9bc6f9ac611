import { fileURLToPath } from 'node:url';
import { quote } from './duck.js';

/** 3,000,000 flights of 2001, from the U.S. Bureau of Transportation Statistics by way of vega-datasets. */
export const FLIGHTS = fileURLToPath(
  new URL('../../node_modules/vega-datasets/data/flights-3m.parquet', import.meta.url),
);

/** Makes DuckDB's type `airport`. */
export const AIRPORT_ENUM = `CREATE TYPE airport AS ENUM (
  SELECT origin FROM ${quote(FLIGHTS)} UNION SELECT destination FROM ${quote(FLIGHTS)} ORDER BY 1)`;

/** The day × hour × distance cube, as import options. */
export const FLIGHTS_CUBE = {
  dimensions: ['day=date:day', 'hour=date:hour-of-day', 'distance:100'],
  measures: ['delay'],
} as const;

export function isoDay(day: number): string {
  return new Date(day * 86_400_000).toISOString().slice(0, 10);
}
