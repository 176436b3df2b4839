import type { DataFile, Dataset } from "../../shared/data/dataset.ts";
import { MNIST_FILES, readIdxDataset } from "../../shared/data/idx.ts";
import { SITE_URL } from "../common/site.ts";

let loading: Promise<Dataset> | undefined;

/** MNIST, from the server that served this page. It is fetched once, unless that fails. */
export function loadMnist(): Promise<Dataset> {
  loading ??= Promise.all(MNIST_FILES.map(fetchFile)).then(
    (files) => readIdxDataset(files, "mnist"),
    (cause: unknown) => {
      loading = undefined;
      throw new Error("MNIST could not be fetched. Check that tabgrad is still being served.", { cause });
    },
  );
  return loading;
}

async function fetchFile(path: string): Promise<DataFile> {
  const response = await fetch(`${SITE_URL}data/mnist/${path}`);
  if (!response.ok) throw new Error(response.statusText);
  return { path, bytes: new Uint8Array(await response.arrayBuffer()) };
}
