import { useEffect, useRef } from "preact/hooks";

const OPAQUE = 255;

export function Thumbnail({ pixels, shape }: { pixels: Uint8Array | Float32Array; shape: number[] }) {
  const [height, width, channels] = shape;
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const gain = pixels instanceof Uint8Array ? 1 : OPAQUE;
    const image = new ImageData(width, height);
    image.data.forEach((_, at) => {
      const [pixel, colour] = [at >> 2, at & 3];
      image.data[at] = colour === 3 ? OPAQUE : gain * pixels[pixel * channels + (channels < 3 ? 0 : colour)];
    });
    canvas.current?.getContext("2d")?.putImageData(image, 0, 0);
  }, [pixels, width, height, channels]);
  return <canvas ref={canvas} width={width} height={height} aria-hidden="true" />;
}
