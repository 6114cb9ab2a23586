import { signal } from "@preact/signals";
import { upload } from "../api/client";
import type { Schemas } from "../api/types";
import { asError } from "../api/useLoad";

const MAX_FILES = 100;

/** A file that is waiting or being sent has neither a reply nor an error. */
export interface Upload {
  file: File;
  reply?: Schemas["Import"];
  error?: Error;
}

/** The files that the import dialog lists. It is closed while this is undefined. */
export const uploads = signal<Upload[] | undefined>(undefined);

let queue = Promise.resolve();

export function openImport(): void {
  uploads.value ??= [];
}

/** Sends files one after another. */
export function importFiles(files: File[]): void {
  uploads.value = [...files.map((file) => ({ file })), ...(uploads.value ?? [])].slice(0, MAX_FILES);
  for (const file of files) {
    queue = queue.then(async () => {
      const done: Upload = await upload("/import", file).then(
        (reply) => ({ file, reply }),
        (thrown) => ({ file, error: asError(thrown) }),
      );
      uploads.value = uploads.value?.map((one) => (one.file === file ? done : one));
    });
  }
}
