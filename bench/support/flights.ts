import { fileURLToPath } from 'node:url';

/** 3,000,000 flights of 2001, from the U.S. Bureau of Transportation Statistics by way of vega-datasets. */
export const FLIGHTS = fileURLToPath(
  new URL('../../node_modules/vega-datasets/data/flights-3m.parquet', import.meta.url),
);

/** The day × hour × distance cube, as import options. */
export const FLIGHTS_CUBE = {
  dimensions: ['day=date:day', 'hour=date:hour-of-day', 'distance:100'],
  measures: ['delay'],
} as const;
