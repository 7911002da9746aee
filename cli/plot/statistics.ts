import { type AskRates, companionsOf } from "../../lib/delivery/plots/climatology/companions.ts";
import { statisticsSheet } from "../../lib/delivery/plots/climatology/sheet.ts";
import { journalFigure } from "../../lib/delivery/plots/journal.ts";
import { sheetSvg } from "../../lib/delivery/plots/standalone.ts";
import type { AbsorptionAnswer, SporadicEAnswer } from "../../lib/queries/answers.ts";
import type { Query } from "../client/api-client.ts";
import { plain } from "../support/table.ts";
import type { PlotOptions } from "./options.ts";
import { save } from "./save.ts";

type Answer = SporadicEAnswer | AbsorptionAnswer;

/** Saves the figure of `answer`, which was given for `query`. It reports on stderr, since stdout holds the answer. */
export async function plotStatistics(answer: Answer, query: Query, ask: AskRates<Query>, options: PlotOptions) {
  if (!options.plot) return;
  const sheet = statisticsSheet(answer, { quantity: options.quantity, ...(await companionsOf(answer, query, ask)) });
  const journal = options.journal ? journalFigure(sheet) : undefined;
  save(options.plot, sheetSvg(journal?.sheet ?? sheet));
  console.error(plain(`The figure is in ${options.plot}`));
  if (journal) console.error(plain(journal.caption));
}
