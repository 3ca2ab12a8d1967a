import { command, commandOutput } from "surreal-commands";
import { z } from "zod";

const text = z.string().describe("The text to work on");

export const uppercase = command("uppercase", {
  description: "Converts text to upper case.",
  input: z.object({ text }),
  output: z.object({ result: z.string() }),
  retry: { maxAttempts: 3, waitStrategy: "exponential", waitMin: "1s" },
  handler: ({ text }) => ({ result: text.toUpperCase() }),
});

function wordsOf(text: string): string[] {
  const segments = new Intl.Segmenter(undefined, { granularity: "word" }).segment(text);
  return [...segments].filter(({ isWordLike }) => isWordLike).map(({ segment }) => segment);
}

export const analyze = command("analyze", {
  description: "Counts words, and finds the most frequent.",
  input: z.object({ text, top: z.int().min(1).default(3).describe("How many words to list") }),
  output: commandOutput({ words: z.int(), frequent: z.array(z.string()) }),
  handler({ text, top }) {
    const words = wordsOf(text.toLowerCase());
    const counts = new Map<string, number>();
    for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
    const frequent = [...counts]
      .sort(([, a], [, b]) => b - a)
      .slice(0, top)
      .map(([word]) => word);
    return { words: words.length, frequent };
  },
});

export const streamWords = command("stream_words", {
  description: "Streams a text word by word; read it with streamCommand().",
  input: z.object({ text }),
  async *handler({ text }) {
    const words = wordsOf(text);
    yield* words;
    return { words: words.length };
  },
});
