import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';

export type Duck = DuckDBConnection;

export async function openDuck(path = ':memory:'): Promise<Duck> {
  return (await DuckDBInstance.create(path)).connect();
}

export async function ask<Row = number[]>(duck: Duck, sql: string): Promise<Row[]> {
  return (await duck.runAndReadAll(sql)).getRowsJS() as Row[];
}

export function quote(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}
