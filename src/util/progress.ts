/** How far a long job has come. `total` is absent where it is not known beforehand. */
export interface Progress {
  readonly phase: string;
  readonly done: number;
  readonly total?: number;
}

/** What every long job takes. An aborted job rejects with the signal's reason and changes nothing. */
export interface JobOptions {
  readonly onProgress?: (progress: Progress) => void;
  readonly signal?: AbortSignal;
}
