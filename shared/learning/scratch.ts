/**
 * Memory that is used again each round. A fresh array of a model's size costs page faults and collections, which in a
 * tab took longer than the gradient itself.
 */
export class Scratch {
  private readonly buffers = new Map<string, ArrayBuffer>();

  /** A new view, with whatever the last user of this name left in it. */
  floats(name: string, length: number): Float32Array {
    return new Float32Array(this.buffer(name, 4 * length), 0, length);
  }

  zeros(name: string, length: number): Float64Array {
    return new Float64Array(this.buffer(name, 8 * length), 0, length).fill(0);
  }

  private buffer(name: string, bytes: number): ArrayBuffer {
    const known = this.buffers.get(name);
    const buffer = known && known.byteLength >= bytes ? known : new ArrayBuffer(bytes);
    this.buffers.set(name, buffer);
    return buffer;
  }
}
