// Apart from the models themselves, so that reading a job loads no TensorFlow.js.

export const MODEL_NAMES = ["mlp", "cnn", "linear"] as const;
export type ModelName = (typeof MODEL_NAMES)[number];
