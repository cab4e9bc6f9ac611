// Preloaded to stand in for a host that refuses worker threads.
require('node:worker_threads').Worker = class {
  constructor() {
    throw new Error('This host has no threads.');
  }
};
