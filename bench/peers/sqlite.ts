import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import type Database from 'better-sqlite3';

export type Sqlite = Database.Database;

const SQLITE_PACKAGE = new URL('sqlite/', import.meta.url);

/** better-sqlite3 may compile for minutes, so it has a package of its own that only benchmarks install. */
export function installSqlite(): void {
  if (existsSync(new URL('node_modules/better-sqlite3/build/Release/better_sqlite3.node', SQLITE_PACKAGE)))
    return;
  console.error('Installing better-sqlite3, once. It may compile for two minutes.');
  execSync('npm ci', { cwd: SQLITE_PACKAGE, stdio: ['ignore', 2, 2] });
}

export function loadSqlite(): typeof Database {
  return createRequire(SQLITE_PACKAGE)('better-sqlite3');
}

/** As durable as a cube, with a cache that holds the whole table. */
export function openSqlite(path: string): Sqlite {
  const database = new (loadSqlite())(path);
  for (const pragma of ['journal_mode = WAL', 'synchronous = FULL', 'cache_size = -65536'])
    database.pragma(pragma);
  return database;
}
