import type { CellShape } from '../cells/cells.js';
import type { PageFile } from '../pager/page-file.js';
import { DenseView } from './dense-view.js';
import type { PlacedView } from './placed-view.js';
import type { Places } from './places.js';
import { TreeView } from './tree-view.js';
import type { ViewRecord } from './view.js';

/** Opens a stored view as its kind. `signed` says that cells may cancel, which a `DenseView` needs to know. */
export function openView(
  file: PageFile,
  record: ViewRecord,
  places: Places,
  values: Omit<CellShape, 'dimensions'>,
  signed: boolean,
): PlacedView {
  return record.kind === 'tree'
    ? new TreeView(file, record, places, values)
    : new DenseView(file, record, places, values.columns, signed);
}
