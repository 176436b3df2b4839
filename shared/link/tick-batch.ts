/** Returns a function that collects items. Those of one tick reach `flush` together, in a microtask. */
export function batchByTick<Item>(flush: (items: Item[]) => void): (item: Item) => void {
  const items: Item[] = [];
  return (item) => {
    if (items.push(item) === 1) queueMicrotask(() => flush(items.splice(0)));
  };
}
