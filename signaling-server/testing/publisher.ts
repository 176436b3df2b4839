import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";

/** A local stand-in for the site that publishes a model. A test may change what it `serves`. */
export async function startPublisher(files, cache: string) {
  const serves = new Map(files.map(({ path, bytes }) => [`/${path}`, bytes]));
  const requests = [];
  const server = createServer(({ url }, response) => {
    requests.push(url);
    response.writeHead(serves.has(url) ? 200 : 404).end(serves.get(url));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const sums = Object.fromEntries(
    files.map(({ path, bytes }) => [path, createHash("sha256").update(bytes).digest("hex")]),
  );
  return {
    model: { url: `http://127.0.0.1:${server.address().port}/`, sums, cache },
    serves,
    requests,
    close() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}
