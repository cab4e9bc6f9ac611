/** The key under which an exported Parquet file describes its cube. */
export const EXPORT_KEY = 'deltacube';
