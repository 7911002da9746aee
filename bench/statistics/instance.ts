/** One instance of the API function, from its cold start on. It takes a `Job` and prints its `Measures`, as JSON. */
import { deepStrictEqual } from "node:assert";
import { lambdaContext } from "../../cli/local/context.ts";
import { httpEvent } from "../../cli/local/gateway.ts";
import { createHandler } from "../../functions/api.ts";
import type { SporadicEAnswer } from "../../lib/queries/answers.ts";
import { median } from "../../lib/science/signal/statistics.ts";
import { createServices } from "../../lib/storage/cloud/services.ts";
import { snapshotStore } from "../../lib/storage/snapshots/store.ts";
import type { Comparison } from "../../lib/use-cases/campaigns/schemas.ts";
import { peakKib } from "../../test/support/peak-memory.js";
import { cpuTimed, interleave, medianRatio, type Timed } from "../speed/timing.ts";
import { barePass, MAP_COLUMNS } from "./bare-pass.ts";
import { openDuckDb, peerQueries } from "./duckdb.ts";

export interface Job {
  /** Each is asked once, to its last page. The first is then asked again and again. */
  targets: string[];
  /** The query of DuckDB's that asks the same as the first, and the folder of its files. */
  peer?: { name: keyof ReturnType<typeof peerQueries>; folder: string };
}

export interface FirstAnswer {
  ms: number;
  cpuMs: number;
  bytes: number;
  requests: number;
  /** Of the process, so far. */
  peakMb: number;
}

export interface Measures {
  first: FirstAnswer[];
  warm: { ms: number; cpuMs: number };
  /** `ratio` is our elapsed time over its. */
  peer?: { ms: number; cpuMs: number; ratio: number };
  /** Our CPU time over that of the bare pass. */
  overBare?: number;
}

const ROUNDS = 5;
const { targets, peer }: Job = JSON.parse(process.argv[2]);
const services = createServices(process.env);
const handler = createHandler(services);

const read = { bytes: 0, requests: 0 };
services.s3.middlewareStack.add((next, { commandName }) => async (args) => {
  const result = await next(args);
  if (commandName !== "GetObjectCommand") return result;
  read.requests++;
  read.bytes += (result.output as { ContentLength: number }).ContentLength;
  return result;
});

/** The bodies of all the pages. */
async function ask(target: string, cursor = ""): Promise<string[]> {
  const { statusCode, body } = await handler(httpEvent("GET", target + cursor), lambdaContext("api", 29));
  if (statusCode >= 400) throw new Error(`${target} gave ${body}`);
  const [, next] = /"nextCursor":"([\w-]+)"/.exec(body) ?? [];
  return next ? [body, ...(await ask(target, `&cursor=${next}`))] : [body];
}

/** A job that gives its elapsed time, and notes its CPU time. */
function timed(work: () => unknown): Timed & { cpuMs: number[] } {
  const cpuMs: number[] = [];
  const job = async () => {
    const started = performance.now();
    cpuMs.push(await cpuTimed(work)());
    return performance.now() - started;
  };
  return Object.assign(job, { cpuMs });
}

async function firstAnswer(target: string): Promise<FirstAnswer> {
  Object.assign(read, { bytes: 0, requests: 0 });
  const job = timed(() => ask(target));
  return { ms: await job(), cpuMs: job.cpuMs[0], ...read, peakMb: peakKib() / 1024 };
}

/** Our answer, in the shape of the named columns of DuckDB's rows. */
const AS_PEER_ROWS = {
  map: ([{ cells }]: SporadicEAnswer[]) => cells.map(({ eligible, detected }) => ({ eligible, detected })),
  search: (pages: { items: { id: string }[] }[]) => pages.flatMap(({ items }) => items.map(({ id }) => ({ id }))),
  compare: (pages: Comparison[]) =>
    pages.slice(-1).map(({ occultations: { common, onlyInBase }, detections: { lost }, meanYShift: { changed } }) => {
      return { common, onlyInBase, lost, changed };
    }),
};

async function checkedPeer({ name, folder }: NonNullable<Job["peer"]>): Promise<() => unknown> {
  const query = await openDuckDb();
  const sql = peerQueries(folder)[name];
  const ours: object[] = AS_PEER_ROWS[name]((await ask(targets[0])).map((body) => JSON.parse(body)));
  const fields = Object.keys(ours[0]);
  const asText = (rows: object[]) => rows.map((row) => fields.map((field) => String(Reflect.get(row, field))));
  deepStrictEqual(asText(ours), asText(await query(sql)), `DuckDB gives another answer to the ${name}.`);
  return () => query(sql);
}

async function overBarePass(): Promise<number> {
  const catalogue = await snapshotStore(services).open("base");
  const read = async (month: string) => (await catalogue.openMonth(month))?.read(MAP_COLUMNS) ?? [];
  const months = (await Promise.all(catalogue.months.map(read))).flat();
  const { eligible } = barePass(months);
  const { cells }: SporadicEAnswer = JSON.parse((await ask(targets[0]))[0]);
  deepStrictEqual(cells.map((cell) => cell.eligible).filter(Boolean), [...eligible].filter(Boolean));
  const [ours, bare] = await interleave([() => ask(targets[0]), () => barePass(months)].map(cpuTimed), 2, ROUNDS);
  return medianRatio(ours, bare);
}

const first: FirstAnswer[] = [];
for (const target of targets) first.push(await firstAnswer(target));
const jobs = [() => ask(targets[0]), ...(peer ? [await checkedPeer(peer)] : [])].map(timed);
const times = await interleave(jobs, 1, ROUNDS);
const [warm, peers] = jobs.map((job, i) => ({ ms: median(times[i]), cpuMs: median(job.cpuMs.slice(-ROUNDS)) }));
const measures: Measures = {
  first,
  warm,
  peer: peer && { ...peers, ratio: medianRatio(times[0], times[1]) },
  overBare: peer?.name === "map" ? await overBarePass() : undefined,
};
console.log(JSON.stringify(measures));
