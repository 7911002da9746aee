/** A flag reads `stable-code: plain words`, so that programs match the code and people read the rest. */
export function flag(code: string, explanation: string): string {
  return `${code}: ${explanation}`;
}

export function flagCode(text: string): string {
  return text.split(":", 1)[0];
}

export function flagExplanation(text: string): string {
  return text.slice(text.indexOf(":") + 1).trim();
}

/** The phase is a tracking oscillator's: good for absorption and detection, but not for locating a layer. */
export const OSCILLATOR_PHASE = "oscillator-phase";
