import { type ComponentChild, render } from "preact";
import "./base.css";
import { LOADING_NOTICE_ID } from "./loading-notice.ts";

export function mount(page: ComponentChild): void {
  render(page, document.getElementById("app") ?? document.body);
  const notice = document.getElementById(LOADING_NOTICE_ID);
  if (!notice?.querySelector("[role=alert]")) notice?.remove();
}
