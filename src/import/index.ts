export {
  type ExportOptions,
  type ExportResult,
  type ExportStream,
  exportCube,
} from '../export/export-cube.js';
export { importFiles } from './import-files.js';
export type { ImportSource } from './inputs.js';
export type { ImportOptions, ImportResult } from './options.js';
