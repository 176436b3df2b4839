// Apart from what makes the files, so that a page can name them without loading TensorFlow.js.

export const FILES = {
  model: "model.json",
  weights: "weights.bin",
  preprocessing: "preprocessing.json",
  snippet: "use-model.mjs",
  rounds: "rounds.csv",
  accuracy: "accuracy.csv",
  confusion: "confusion.csv",
  report: "report.json",
} as const;

/** Those that applying the model takes. The others describe the run. */
export const MODEL_FILES = [FILES.model, FILES.weights, FILES.preprocessing, FILES.snippet];
