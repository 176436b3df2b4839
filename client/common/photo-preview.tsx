import { useEffect, useMemo } from "preact/hooks";

export function PhotoPreview({ photo, alt }: { photo: Blob | Uint8Array; alt: string }) {
  const url = useMemo(() => URL.createObjectURL(new Blob([photo as BlobPart])), [photo]);
  useEffect(() => () => URL.revokeObjectURL(url), [url]);
  return <img class="photo-preview" src={url} alt={alt} />;
}
