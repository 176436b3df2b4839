import type { CodeOptions } from "../../shared/coding/code.ts";

/** A design of the paper's experiments, with the parameters that it has there. */
export interface Setting {
  readonly name: string;
  readonly options: CodeOptions;
}

export const BIBD_7: Setting = { name: "(7,7,3,3,1) BIBD", options: { design: "bibd:7,3", m: 2, epsilon: 0 } };

export const BIBD_31: Setting = { name: "(31,31,6,6,1) BIBD", options: { design: "bibd:31,6", m: 2, epsilon: 0 } };

/** The generating set is the one in the paper's remark on condition numbers; its experiments name none. */
export const COSET: Setting = {
  name: "(27,2,5) coset graph",
  options: { design: "coset:27,5:0,1,4,9,15", m: 2, epsilon: 0.1 },
};

export const BIREGULAR: Setting = {
  name: "(40,20,3,6) bi-regular graph",
  options: { design: "biregular:40,20,3", m: 2 },
};
