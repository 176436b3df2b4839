import { afterEach, expect, it, vi } from "vitest";
import { tabgrad } from "../cli/testing/tabgrad.ts";
import { SCHEME_NAMES } from "../shared/coding/schemes/index.ts";
import { range } from "../shared/lists.ts";
import { seededRandom, shuffled } from "../shared/random.ts";
import { readData } from "./data.ts";
import { scratchFolder } from "./testing/scratch-folder.ts";
import { throughSnippet } from "./testing/snippet.ts";
import { train } from "./train.ts";

const { at, writeTable } = scratchFolder();
afterEach(() => vi.restoreAllMocks());

/** Words about weather, about food, and about neither. */
const SCRIPTS = {
  Latin: ["Rain snow wind cloud storm", "bread Soup rice cheese apple", "the today some more here very", " "],
  Cyrillic: ["дождь снег ветер туча гроза", "хлеб суп рис сыр яблоко", "это сегодня ещё тут очень мы", " "],
  Devanagari: ["बारिश बर्फ़ हवा बादल तूफ़ान", "रोटी दाल चावल पनीर सेब", "यह आज कुछ और यहाँ बहुत", " "],
  Han: ["下雨 大雪 刮风 多云 雷电", "面包 米饭 苹果 饺子 牛奶", "今天 这里 我们 非常 一些 还有", ""],
  Thai: ["ฝนตก หิมะ ลมแรง เมฆ พายุ", "ขนมปัง ข้าว แกง ไข่ ผลไม้", "วันนี้ ที่นี่ เรา มาก บาง อีก", ""],
};
const TOPICS = ["weather", "food"];

function messages(script, count = 120) {
  const [weather, food, filler, gap] = SCRIPTS[script];
  const random = seededRandom(script);
  const some = (words) => shuffled(words.split(" "), random).slice(0, 3);
  return range(count).map((row) => ({
    topic: TOPICS[row % 2],
    text: shuffled([...some([weather, food][row % 2]), ...some(filler)], random).join(gap),
  }));
}

const tableOf = (script) => writeTable(`${script}.csv`, ["topic,text", ...messages(script).map(Object.values)]);
const QUICK = { model: "linear", workers: 3, rounds: 20 };

it.each(Object.keys(SCRIPTS))("learns from words in the %s script, and the snippet agrees", async (script) => {
  const data = tableOf(script);
  const { report, files } = await train({ ...QUICK, data, label: "topic" }, { out: at(script) });
  expect(report.accuracy).toBe(1);
  const rows = JSON.parse((await tabgrad(["predict", at(script), data, "--json"])).stdout);
  const close = rows.map(({ label, confidence }) => ({ label, confidence: expect.closeTo(confidence, 5) }));
  expect(throughSnippet(at(script), messages(script))).toEqual(close);
  const [word] = SCRIPTS[script][1].split(" ");
  expect(new TextDecoder().decode(files["preprocessing.json"])).not.toContain(word);
});

it.each(SCHEME_NAMES)("learns them under %s", async (scheme) => {
  const { report } = await train({ ...QUICK, data: tableOf("Latin"), label: "topic", scheme, workers: 8 });
  expect(report.accuracy).toBeGreaterThan(0.9);
});

it("takes the other column for the label when the last is text", async () => {
  const { task, summary } = await readData(tableOf("Latin"));
  expect(task.classes).toEqual(["food", "weather"]);
  expect(summary.warnings).toContainEqual(expect.stringContaining('Took "topic" as the label'));
});

it("learns a number from text beside other columns", async () => {
  const rows = messages("Latin").map(({ topic, text }, row) => [
    text,
    row % 7,
    50 * topic.length + 9 * (row % 7) + row / 99,
  ]);
  const { report } = await train({
    data: writeTable("mixed.csv", ["text,day,score", ...rows]),
    workers: 3,
    rounds: 40,
  });
  expect(report.regression.r2).toBeGreaterThan(0.9);
});

it("leaves out people's names beside other columns", async () => {
  const rows = range(60).map((row) => [`Mr Given${row % 9} Family${row}`, row % 7, TOPICS[row % 2]]);
  const { summary } = await readData(writeTable("people.csv", ["full name,age,topic", ...rows]));
  expect(summary.features).toEqual(["age"]);
});
