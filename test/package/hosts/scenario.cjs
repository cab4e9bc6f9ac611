// What a program does under each host. It is handed the library, so each host loads that in its own way.
const { writeFileSync } = process.getBuiltinModule('node:fs');
const { join } = process.getBuiltinModule('node:path');

const SCHEMA = {
  dimensions: [
    { name: 'day', type: 'date', unit: 'day' },
    { name: 'shop', type: 'category' },
  ],
  measures: [{ name: 'amount', decimals: 2 }],
};

/** Holds a handle for as long as the process lives. */
const kept = [];

function rowsOf(length) {
  return Array.from({ length }, (_, at) => ({
    day: new Date(Date.UTC(2025, 0, 1 + (at % 365))),
    shop: `shop ${at % 101}`,
    amount: 0.25,
  }));
}

function refusalOf({ Cube, CubeError }, path) {
  try {
    Cube.open(path).close();
    return 'opened';
  } catch (error) {
    return error instanceof CubeError ? error.code : String(error);
  }
}

async function write(library, folder) {
  const path = join(folder, 'written.cube');
  const cube = library.Cube.create(path, SCHEMA, { sync: false });
  const second = refusalOf(library, path);
  cube.add({ day: '2025-03-01', shop: 'first', amount: 1.5 });
  await cube.compact();
  const compacted = [cube.sum('amount'), cube.info().pendingCells];
  await cube.load(rowsOf(20_000));
  const loaded = [cube.sum('amount'), cube.info().pendingCells];
  // Queries that never yield bring on an automatic compaction, unless it has to wait for this thread.
  cube.transaction(() => rowsOf(2000).map((row) => cube.add(row)));
  for (let round = 0; cube.info().pendingCells > 0 && !cube.info().compactionError; round++) {
    for (let query = 0; query < 100; query++) cube.sum('amount', { shop: `shop ${query}` });
    if (round % 100 === 99) await new Promise((resolve) => setTimeout(resolve, 1));
  }
  const automatic = [cube.sum('amount'), cube.info().pendingCells];
  cube.verify();
  await library.exportCube(cube, join(folder, 'cells.parquet'));
  cube.add({ shop: 'left in the log', amount: 0 });
  kept.push(cube);
  return { second, compacted, loaded, automatic };
}

async function read({ Cube, importFiles }, folder, name, options) {
  const path = join(folder, `${name}.cube`);
  await importFiles(path, join(folder, name), options);
  const cube = Cube.open(path, { readOnly: true });
  cube.verify();
  const totals = [cube.count(), cube.sum('amount')];
  cube.close();
  return totals;
}

/** Runs the step that the environment names, and leaves its results in report.json. */
module.exports = async function scenario(library) {
  const { SCENARIO_FOLDER: folder, SCENARIO_STEP: step } = process.env;
  if (step === 'hold') {
    kept.push(library.Cube.open(join(folder, 'written.cube')));
    writeFileSync(join(folder, 'holding'), '');
    await new Promise(() => setInterval(() => {}, 1000));
  }
  const report = {
    rival: refusalOf(library, join(folder, 'held.cube')),
    ...(await write(library, folder)),
    csv: await read(library, folder, 'large.csv'),
    parquet: await read(library, folder, 'cells.parquet', { count: 'count' }),
    missing: await read(library, folder, 'missing.csv').catch(({ code }) => code),
    pool: new library.BufferPool({ pageSize: 1200 }).pageSize,
  };
  writeFileSync(join(folder, 'report.json'), JSON.stringify(report));
};
