import type { Experiment } from '../experiment.js';
import {
  batchCharts,
  compareOrganizations,
  type OrganizationRow,
  savingClaim,
  speedClaim,
} from './organizations.js';
import { AGENCIES, describe, mostBytes } from './relations.js';

const MEGABYTES = 180;

/** Figure 13: range queries on a cube of four attributes. */
export const cubetreeFourDimensions: Experiment<OrganizationRow[]> = {
  name: 'cubetree-four-dimensions',
  // The four group-bys of three attributes have nearly all of the points.
  scratchBytes: (scale) => mostBytes(AGENCIES, scale, MEGABYTES, 5),
  measure: (context) =>
    compareOrganizations(context, AGENCIES, 0.2, { dataless: [MEGABYTES], reduced: [MEGABYTES] }),
  present: (rows, scale) => ({
    figures: [
      {
        name: 'cubetree-figure-13',
        title: 'Figure 13: dataless and reduced trees in four dimensions',
        caption: `${describe(AGENCIES, scale)} A to D are state, agency, date and supplier.`,
        rows,
        charts: batchCharts(rows, ({ organization }) => organization),
      },
    ],
    claims: [
      speedClaim(
        'Figure 13',
        'In four dimensions, the reduced trees beat the dataless one by a factor of two.',
        rows,
        2,
      ),
      savingClaim('Figure 13', rows, 18),
    ],
  }),
};
