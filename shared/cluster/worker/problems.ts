import { messageOf } from "../../input-error.ts";
import type { Message } from "../protocol.ts";

const MAX_PROBLEM_LENGTH = 400;

export function problemReport(problem: string, fatal: boolean): Message<"problem"> {
  return { type: "problem", problem: problem.slice(0, MAX_PROBLEM_LENGTH), fatal };
}

export function cannotCompute(error: unknown): Message<"problem"> {
  return problemReport(`it cannot compute (${messageOf(error)})`, true);
}
