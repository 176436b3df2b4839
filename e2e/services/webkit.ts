import { execFileSync } from "node:child_process";
import { expect } from "@playwright/test";
import { freePort, LOOPBACK, test as base } from "./programs.ts";

/** The key under which WebDriver names an element. */
const ELEMENT = "element-6066-11e4-a52e-4f735466cecf";

async function send(method: string, url: string, body?: object) {
  const response = await fetch(url, { method, body: body && JSON.stringify(body) });
  const { value } = await response.json();
  if (!response.ok) throw new Error(`${method} ${url}: ${value.error} ${value.message}`);
  return value;
}

/** A window of WebKitGTK, worked through WebDriver. Elements are named by XPath. */
export class WebKitPage {
  constructor(private readonly session: string) {}

  goto(url: string) {
    return this.post("url", { url });
  }

  reload() {
    return this.post("refresh");
  }

  evaluate(script: string) {
    return this.post("execute/sync", { script: `return ${script}`, args: [] });
  }

  async shows(text: RegExp): Promise<void> {
    await expect.poll(() => this.evaluate("document.body.innerText"), { intervals: [200] }).toMatch(text);
  }

  async press(name: string): Promise<void> {
    const button = await this.find(`//button[normalize-space()="${name}" or @aria-label="${name}"]`);
    await this.post(`element/${button}/click`);
  }

  /** Into a file input, types the file's path. */
  async type(xpath: string, text: string): Promise<void> {
    await this.post(`element/${await this.find(xpath)}/value`, { text });
  }

  /** Drags the mouse down the middle of an element. */
  async drawStroke(xpath: string): Promise<void> {
    const origin = { [ELEMENT]: await this.find(xpath) };
    await this.post("execute/sync", { script: "arguments[0].scrollIntoView({ block: 'center' })", args: [origin] });
    const [start, ...rest] = [-50, 0, 50].map((y) => ({ type: "pointerMove", origin, x: 0, y }));
    const actions = [start, { type: "pointerDown", button: 0 }, ...rest, { type: "pointerUp", button: 0 }];
    await this.post("actions", { actions: [{ type: "pointer", id: "mouse", actions }] });
  }

  private async find(xpath: string): Promise<string> {
    return (await this.post("element", { using: "xpath", value: xpath }))[ELEMENT];
  }

  private post(command: string, body = {}) {
    return send("POST", `${this.session}/${command}`, body);
  }
}

function miniBrowser(): string {
  const [path] = String(execFileSync("find", ["/usr/lib", "-maxdepth", "3", "-name", "MiniBrowser"])).split("\n");
  if (!path) throw new Error("WebKit is missing. Install Debian's webkit2gtk-driver and xvfb.");
  return path;
}

/** `webkit` is Debian's build of Safari's engine, on a display of its own. It has no WebRTC, so it uses the relay. */
export const test = base.extend<{ webkit: WebKitPage }>({
  async webkit({ programs }, use) {
    const port = await freePort();
    const display = `DISPLAY=:${await programs.startDisplay()}`;
    // In this locale WebKit names a language that `Intl` refuses, which the pages must survive.
    await programs.start("env", [display, "LC_ALL=C", "WebKitWebDriver", `--host=${LOOPBACK}`, `--port=${port}`], port);
    const alwaysMatch = {
      timeouts: { implicit: 30_000 },
      "webkitgtk:browserOptions": { binary: miniBrowser(), args: ["--automation"] },
    };
    const sessions = `http://${LOOPBACK}:${port}/session`;
    const { sessionId } = await send("POST", sessions, { capabilities: { alwaysMatch } });
    await use(new WebKitPage(`${sessions}/${sessionId}`));
    await send("DELETE", `${sessions}/${sessionId}`);
  },
});
