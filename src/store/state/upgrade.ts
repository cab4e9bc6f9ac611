import type { Folder, Lock } from '../files/folder.js';
import { FORMAT_VERSION, type Manifest, readManifest, writeManifest } from './manifest.js';

/**
 * Reads the manifest for the writer that holds `lock`. A writer of deltacube 0.1 may not see that lock, but it
 * refuses any format but 1. So the manifest of such a cube is rewritten at once. Its other files stay as they are.
 */
export function readManifestAsWriter(folder: Folder, lock: Lock): Manifest {
  const manifest = readManifest(folder);
  if (manifest.version === FORMAT_VERSION) return manifest;
  if (lock.hasOlderRival?.()) throw folder.lockedError();
  writeManifest(folder, readManifest(folder)); // Such a writer may have closed since the first reading.
  if (lock.hasOlderRival?.()) throw folder.lockedError(); // Or one may have opened just before the rewrite.
  return readManifest(folder);
}
