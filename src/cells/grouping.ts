/** Runs of neighbouring coordinates from 0 on, each of which belongs to one group. */
export interface GroupRuns {
  /** By coordinate, its run. */
  readonly runOf: Int32Array;
  /** By run, its first coordinate. One more entry ends the last run. */
  readonly starts: Int32Array;
}

/** Which axes a scan keeps apart. */
export interface Grouping {
  /** A bit set. */
  axes: number;
  /** By axis: its runs, or undefined if each coordinate is a group of its own. */
  readonly runs: (GroupRuns | undefined)[];
}

export const NO_GROUPS: Grouping = { axes: 0, runs: [] };
