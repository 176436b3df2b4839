import { useEffect, useRef } from "preact/hooks";
import type { ParsedData } from "./reader-thread.ts";

const MAX_SHOWN = 30;
const RGBA = 4;

/** Each class with its count and, for images, a few of them as the model will see them. */
export function Classes({ task, summary, thumbnails }: ParsedData) {
  const hidden = task.classes.length - MAX_SHOWN;
  return (
    <ul class="classes" aria-label="Classes">
      {task.classes.slice(0, MAX_SHOWN).map((name, label) => (
        <li key={name}>
          <b>{name}</b> <span class="faint">× {summary?.classes[name].toLocaleString("en")}</span>
          <div>
            {thumbnails[label].map((pixels, at) => (
              <Thumbnail key={at} pixels={pixels} shape={task.shape} name={`Example ${at + 1} of ${name}`} />
            ))}
          </div>
        </li>
      ))}
      {hidden > 0 && <li class="faint">and {hidden} more</li>}
    </ul>
  );
}

function Thumbnail({ pixels, shape, name }: { pixels: Uint8Array; shape: number[]; name: string }) {
  const [height, width, channels] = shape;
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const rgba = new Uint8ClampedArray(width * height * RGBA).map((_, at) => {
      const [pixel, channel] = [Math.floor(at / RGBA), at % RGBA];
      return channel === RGBA - 1 ? 255 : pixels[pixel * channels + Math.min(channel, channels - 1)];
    });
    canvas.current?.getContext("2d")?.putImageData(new ImageData(rgba, width, height), 0, 0);
  }, [pixels, width, height, channels]);
  return <canvas ref={canvas} width={width} height={height} role="img" aria-label={name} />;
}
