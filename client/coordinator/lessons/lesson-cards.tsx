import type { RunSequence } from "../run-sequence.ts";
import "./lessons.css";
import { LEAST_DEVICES, lessonSequence, LESSONS } from "./lessons.ts";

export function LessonCards({ present, onStart }: { present: number; onStart: (sequence: RunSequence) => void }) {
  return (
    <section class="card" aria-label="Lessons">
      <div class="card-heading">
        <h2>Teach a lesson</h2>
        <p class="faint">A minute or two each, on handwritten digits, with {LEAST_DEVICES} devices or more.</p>
      </div>
      <ol class="lessons">
        {LESSONS.map((lesson, index) => (
          <li key={lesson.title}>
            <h3>{lesson.title}</h3>
            <p class="faint">{lesson.text}</p>
            <button class="primary" onClick={() => onStart(lessonSequence(lesson, present))}>
              Run lesson {index + 1}
            </button>
          </li>
        ))}
      </ol>
    </section>
  );
}
