import { Duration, Names, Stack, Token } from "aws-cdk-lib";
import { Rule, RuleTargetInput, Schedule } from "aws-cdk-lib/aws-events";
import { LambdaFunction } from "aws-cdk-lib/aws-events-targets";
import { CfnDatabase, CfnTable } from "aws-cdk-lib/aws-glue";
import { Construct } from "constructs";
import type { RollupEvent } from "../functions/rollup.ts";
import { exportFolder } from "../lib/storage/cloud/exports.ts";
import { METRIC, PREFIX } from "../lib/storage/cloud/resources.ts";
import { EXPORT_COLUMNS, hiveType } from "../lib/storage/parquet/columns.ts";
import { PipelineFunction } from "./function.ts";
import type { Parts } from "./parts.ts";

const HIVE = "org.apache.hadoop.hive.ql.io.parquet";
const STALE_S = 900;

/** The rollup function with its two schedules, and the Glue table over the Parquet files that it writes. */
export class Statistics extends Construct {
  constructor(scope: Construct, id: string, parts: Parts) {
    super(scope, id);
    const { storage, api, monitoring } = parts;
    const rollup = new PipelineFunction(this, "Rollup", {
      entry: "rollup",
      description: "Limbscan: rebuilds the snapshots and exports of changed days",
      memoryMb: 3008,
      timeoutS: 900,
      monitoring,
      // The next scheduled call is the retry.
      overrides: { retryAttempts: 0, maxEventAge: Duration.minutes(1) },
    });
    storage.allowTable(rollup, "GetItem", "Query", "PutItem", "UpdateItem", "DeleteItem");
    storage.allowData(rollup, PREFIX.snapshots, "GetObject", "PutObject", "DeleteObject");
    storage.allowData(rollup, PREFIX.exports, "PutObject", "DeleteObject");
    for (const prefix of [PREFIX.snapshots, PREFIX.exports]) storage.allowData(api.handler, prefix, "GetObject");

    const every = (name: string, minutes: number, event: RollupEvent) =>
      new Rule(this, name, {
        schedule: Schedule.rate(Duration.minutes(minutes)),
        targets: [new LambdaFunction(rollup.lambda, { event: RuleTargetInput.fromObject(event) })],
      });
    every("SnapshotSchedule", 1, { task: "snapshots" });
    every("ExportSchedule", 15, { task: "exports" });

    const age = monitoring.metric(METRIC.statisticsAge, { statistic: "Maximum", label: "Seconds" });
    monitoring.alarm("StaleStatistics", {
      description: `A change has waited ${STALE_S / 60} minutes to be counted, or the rollup has stopped.`,
      metric: age,
      threshold: STALE_S,
      periods: 2,
      breachesWhenMissing: true,
    });
    monitoring.graph("Age of the oldest uncounted change", [age]);
    this.#catalogue(parts);
  }

  #catalogue({ storage, monitoring }: Parts): void {
    const catalogId = Stack.of(this).account;
    const owner = Token.isUnresolved(monitoring.namespace) ? Names.uniqueId(this) : monitoring.namespace;
    const database = new CfnDatabase(this, "Database", {
      catalogId,
      databaseInput: { name: owner.toLowerCase().replace(/\W/g, "_"), description: "Limbscan's catalogue, for Athena" },
    });
    new CfnTable(this, "Occultations", {
      catalogId,
      databaseName: database.ref,
      tableInput: {
        name: "occultations",
        tableType: "EXTERNAL_TABLE",
        partitionKeys: ["run", "month"].map((name) => ({ name, type: "string" })),
        // Partition projection needs no crawler. `run` is injected, so Athena requires every query to name its run, and
        // no query sums over runs by accident.
        parameters: {
          classification: "parquet",
          "projection.enabled": "true",
          "projection.run.type": "injected",
          "projection.month.type": "date",
          "projection.month.format": "yyyy-MM",
          "projection.month.range": "1980-01,NOW+1YEARS",
          "projection.month.interval": "1",
          "projection.month.interval.unit": "MONTHS",
          "storage.location.template": storage.data.s3UrlForObject(exportFolder(`\${run}`, `\${month}`)),
        },
        storageDescriptor: {
          columns: Object.entries(EXPORT_COLUMNS).map(([name, [type]]) => ({ name, type: hiveType(type) })),
          location: storage.data.s3UrlForObject(PREFIX.exports),
          inputFormat: `${HIVE}.MapredParquetInputFormat`,
          outputFormat: `${HIVE}.MapredParquetOutputFormat`,
          serdeInfo: { serializationLibrary: `${HIVE}.serde.ParquetHiveSerDe` },
        },
      },
    });
  }
}
