import { useState } from "preact/hooks";
import { messageOf } from "../../../shared/input-error.ts";
import { useUrlState } from "../../common/url-state.ts";
import { describePhotos } from "../data/start-reading.ts";
import { ProblemAlert } from "../problem-alert.tsx";
import type { RunSequence } from "../run-sequence.ts";
import "./lessons.css";
import { LEAST_DEVICES, type Lesson, LESSONS, lessonSequence } from "./lessons.ts";
import { PHOTO_LESSON, readClassNames } from "./photo-lesson.ts";

const USUAL_NAMES = "hand, shoe, pen";

export function LessonCards({ present, onStart }: { present: number; onStart: (sequence: RunSequence) => void }) {
  const [{ classes: names = "" }, change] = useUrlState(["classes"]);
  const [problem, setProblem] = useState<string>();

  function start(lesson: Lesson): void {
    const sequence = lessonSequence(lesson, present);
    if (lesson !== PHOTO_LESSON) return onStart(sequence);
    try {
      const classes = readClassNames(names || USUAL_NAMES);
      onStart({ ...sequence, loadData: () => describePhotos(classes) });
    } catch (error) {
      setProblem(messageOf(error));
    }
  }

  return (
    <section class="card" aria-label="Lessons">
      <div class="card-heading">
        <h2>Teach a lesson</h2>
        <p class="faint">A few minutes each, with {LEAST_DEVICES} devices or more.</p>
      </div>
      <ol class="lessons">
        {LESSONS.map((lesson, index) => (
          <li key={lesson.title}>
            <h3>{lesson.title}</h3>
            <div>
              <p class="faint">{lesson.text}</p>
              {lesson === PHOTO_LESSON && (
                <label class="field">
                  <span>Things to photograph</span>
                  <input
                    value={names}
                    placeholder={USUAL_NAMES}
                    onInput={({ currentTarget }) => {
                      change({ classes: currentTarget.value });
                      setProblem(undefined);
                    }}
                  />
                  {problem && <ProblemAlert text={problem} />}
                </label>
              )}
            </div>
            <button class="primary" onClick={() => start(lesson)}>
              Run lesson {index + 1}
            </button>
          </li>
        ))}
      </ol>
    </section>
  );
}
