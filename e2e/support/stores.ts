// A browser's storage as JSON. Both functions run in the page, so each stands alone.

/** Every IndexedDB database of the origin, with its schema. Bytes become `{ $type, base64 }`. */
export async function dumpDatabases() {
  const result = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  const base64 = (bytes) => btoa(String.fromCharCode(...bytes));
  async function encode(value) {
    if (value === undefined) return { $type: "undefined" };
    if (value === null || typeof value !== "object") return value;
    const $type = value.constructor.name;
    if ($type === "Blob") return { $type, base64: base64(new Uint8Array(await value.arrayBuffer())) };
    if (ArrayBuffer.isView(value)) {
      return { $type, base64: base64(new Uint8Array(value.buffer, value.byteOffset, value.byteLength)) };
    }
    if ($type === "Array") return Promise.all(value.map(encode));
    if ($type !== "Object") throw new Error(`A stored ${$type} cannot be dumped.`);
    const fields = Object.entries(value).map(async ([name, field]) => [name, await encode(field)]);
    return Object.fromEntries(await Promise.all(fields));
  }

  const databases = {};
  for (const { name, version } of await indexedDB.databases()) {
    const database = await result(indexedDB.open(name));
    const stores = {};
    for (const storeName of database.objectStoreNames) {
      const store = database.transaction(storeName).objectStore(storeName);
      const indexes = [...store.indexNames].map((index) => [index, store.index(index).keyPath]);
      const [keys, values] = await Promise.all([result(store.getAllKeys()), result(store.getAll())]);
      stores[storeName] = { keyPath: store.keyPath, indexes, keys, values: await encode(values) };
    }
    database.close();
    databases[name] = { version, stores };
  }
  return databases;
}

/** Creates the databases of a dump, each at the version that it had. */
export async function seedDatabases(databases) {
  function decode(value) {
    if (value === null || typeof value !== "object") return value;
    if (Array.isArray(value)) return value.map(decode);
    if (!value.$type) return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, decode(field)]));
    if (value.$type === "undefined") return undefined;
    const bytes = Uint8Array.from(atob(value.base64), (char) => char.charCodeAt(0));
    return value.$type === "Blob" ? new Blob([bytes]) : new globalThis[value.$type](bytes.buffer);
  }

  for (const [name, { version, stores }] of Object.entries(databases)) {
    const request = indexedDB.open(name, version);
    request.onupgradeneeded = () => {
      for (const [storeName, { keyPath, indexes, keys, values }] of Object.entries(stores)) {
        const store = request.result.createObjectStore(storeName, { keyPath });
        for (const [index, path] of indexes) store.createIndex(index, path);
        values.forEach((value, at) => store.put(decode(value), keyPath === null ? keys[at] : undefined));
      }
    };
    await new Promise((resolve, reject) => Object.assign(request, { onsuccess: resolve, onerror: reject }));
    request.result.close();
  }
}
