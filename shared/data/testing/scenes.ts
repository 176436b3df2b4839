import { range } from "../../lists.ts";
import { seededRandom } from "../../random.ts";
import { jpg, png } from "./pictures.ts";

export const SCENES = { dawn: [240, 150, 60], forest: [40, 130, 50], sea: [20, 80, 190] };

/** A noisy picture in a scene's colour. Its size and format vary with the seed. */
export function scene(name: string, seed: number) {
  const random = seededRandom(name, seed);
  const paint = () => SCENES[name].map((level) => Math.min(255, level * (0.7 + 0.5 * random())));
  const [save, ending] = seed % 2 ? [png, "png"] : [jpg, "jpg"];
  return { path: `${name}/${seed}.${ending}`, bytes: save(30 + 7 * (seed % 9), 40, paint) };
}

export const scenes = (each: number) =>
  Object.keys(SCENES).flatMap((name) => range(each).map((seed) => scene(name, seed)));
