// The inner loops of the vector formats. Each keeps its random state in a local, which is what makes it fast.

export interface Packing {
  readonly bits: number;
  /** Writes values from −scale to scale, rounded at random. Takes a xorshift state and returns the next. */
  readonly pack: (values: Float32Array, scale: number, out: Uint8Array, state: number) => number;
  /** Adds the values to `out`. */
  readonly unpack: (bytes: Uint8Array, scale: number, out: Float32Array) => void;
}

function xorshift(state: number): number {
  state ^= state << 13;
  state ^= state >>> 17;
  return state ^ (state << 5);
}

/** Sixteen random bits as a fraction between 0 and 1, with a mean of exactly a half. */
function dither(bits: number): number {
  return ((bits & 0xffff) + 0.5) / 0x10000;
}

/** Integers are stored with an offset that makes them positive, so that truncating rounds down. */
export const INT8: Packing = {
  bits: 8,
  pack(values, scale, out, state) {
    const gain = 127 / scale;
    for (let i = 0; i < values.length; i++) {
      state = xorshift(state);
      out[i] = (values[i] * gain + 127 + dither(state)) | 0;
    }
    return state;
  },
  unpack(bytes, scale, out) {
    const step = scale / 127;
    for (let i = 0; i < out.length; i++) out[i] += (bytes[i] - 127) * step;
  },
};

export const INT4: Packing = {
  bits: 4,
  pack(values, scale, out, state) {
    const gain = 7 / scale;
    for (let i = 0; i < values.length; i += 2) {
      state = xorshift(state);
      const second = i + 1 < values.length ? values[i + 1] : 0;
      out[i >> 1] = (values[i] * gain + 7 + dither(state)) | ((second * gain + 7 + dither(state >>> 16)) << 4);
    }
    return state;
  },
  unpack(bytes, scale, out) {
    const step = scale / 7;
    const pairs = out.length >> 1;
    for (let i = 0; i < pairs; i++) {
      const byte = bytes[i];
      out[2 * i] += ((byte & 0xf) - 7) * step;
      out[2 * i + 1] += ((byte >> 4) - 7) * step;
    }
    if (out.length % 2 === 1) out[2 * pairs] += ((bytes[pairs] & 0xf) - 7) * step;
  },
};

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);
/** A float32 times 2⁻¹¹² has the exponent of its half float. The 2¹⁵ puts the scale at the top of that range. */
const HALF_SHIFT = 2 ** (15 - 112);
const DROPPED_BITS = 13;

export const FLOAT16: Packing = {
  bits: 16,
  pack(values, scale, out, state) {
    const gain = HALF_SHIFT / scale;
    for (let i = 0; i < values.length; i++) {
      state = xorshift(state);
      float[0] = Math.abs(values[i]) * gain;
      const half = (floatBits[0] + (state >>> (32 - DROPPED_BITS))) >> DROPPED_BITS;
      out[2 * i] = half;
      out[2 * i + 1] = (half >> 8) | (values[i] < 0 ? 0x80 : 0);
    }
    return state;
  },
  unpack(bytes, scale, out) {
    const step = scale / HALF_SHIFT;
    for (let i = 0; i < out.length; i++) {
      const high = bytes[2 * i + 1];
      floatBits[0] = ((high & 0x80) << 24) | ((((high & 0x7f) << 8) | bytes[2 * i]) << DROPPED_BITS);
      out[i] += float[0] * step;
    }
  },
};
