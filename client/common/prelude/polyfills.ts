// The methods of ES2022 and ES2023, which TypeScript lets the source use, and iOS 15 and Chrome 90 lack.

type List = unknown[];
type Test = (value: unknown, index: number, list: List) => unknown;

/** Not enumerable, as built-in methods are not. */
function supply(target: object, methods: object): void {
  for (const [name, value] of Object.entries(methods) as [string, unknown][]) {
    if (!(name in target)) Object.defineProperty(target, name, { value, writable: true, configurable: true });
  }
}

function position(list: List, index: number): number {
  const whole = Math.trunc(index) || 0;
  return whole < 0 ? list.length + whole : whole;
}

function at(this: List, index: number): unknown {
  return this[position(this, index)];
}

const LIST_METHODS = {
  at,
  findLastIndex(this: List, test: Test, receiver?: unknown): number {
    let index = this.length - 1;
    while (index >= 0 && !test.call(receiver, this[index], index, this)) index--;
    return index;
  },
  findLast(this: List, test: Test, receiver?: unknown): unknown {
    return this[this.findLastIndex(test, receiver)];
  },
  toReversed(this: List): List {
    return this.slice().reverse();
  },
  toSorted(this: List, compare?: (a: unknown, b: unknown) => number): List {
    return this.slice().sort(compare);
  },
  with(this: List, index: number, value: unknown): List {
    const [copy, place] = [this.slice(), position(this, index)];
    if (place < 0 || place >= copy.length) throw new RangeError(`Invalid index: ${index}`);
    copy[place] = value;
    return copy;
  },
};

function toSpliced(this: List, ...change: Parameters<List["splice"]>): List {
  const copy = this.slice();
  copy.splice(...change);
  return copy;
}

supply(Array.prototype, LIST_METHODS);
supply(Array.prototype, { toSpliced });
supply(Object.getPrototypeOf(Uint8Array.prototype) as object, LIST_METHODS);
supply(String.prototype, { at });
supply(Object, { hasOwn: (object: object, key: PropertyKey) => Object.prototype.hasOwnProperty.call(object, key) });

export {};
