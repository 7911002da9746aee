import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import type { IEventBus } from "aws-cdk-lib/aws-events";
import type { IManagedPolicy } from "aws-cdk-lib/aws-iam";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { ITopic } from "aws-cdk-lib/aws-sns";
import { Construct } from "constructs";
import { Access } from "./access.ts";
import { Api } from "./api.ts";
import { Campaigns } from "./campaigns/campaigns.ts";
import { checkProps } from "./check-props.ts";
import { ExistingBuckets } from "./existing-buckets.ts";
import { Explorer } from "./explorer.ts";
import { Ingestion } from "./ingestion.ts";
import { Monitoring } from "./monitoring.ts";
import type { Parts } from "./parts.ts";
import type { LimbscanProps } from "./props.ts";
import { Statistics } from "./statistics.ts";
import { Storage } from "./storage.ts";
import { Sweep } from "./sweep.ts";

/** The whole pipeline. Its id is part of the logical ids of its buckets and table, so keep it once deployed. */
export class Limbscan extends Construct {
  /** What the CLI takes as `--api`. */
  readonly apiUrl: string;
  readonly inbox: IBucket;
  readonly dataBucket: IBucket;
  readonly table: ITable;
  /** Gets an event for each arrival that is stored or refused, and for the end of each campaign. */
  readonly eventBus: IEventBus;
  readonly readerPolicy: IManagedPolicy;
  readonly operatorPolicy: IManagedPolicy;
  readonly alarmTopic: ITopic;
  readonly dashboardName: string;

  constructor(scope: Construct, id: string, props: LimbscanProps = {}) {
    super(scope, id);
    checkProps(props);
    const monitoring = new Monitoring(this, "Monitoring", props);
    const storage = new Storage(this, "Storage", props);
    const ingestion = new Ingestion(this, "Ingestion", { props, storage, monitoring });
    const api = new Api(this, "Api", { props, storage, monitoring, ingestion });
    const parts: Parts = { props, storage, monitoring, ingestion, api };

    new ExistingBuckets(this, "ExistingBuckets", parts);
    if (props.publicRead) new Explorer(this, "Explorer", parts);
    new Campaigns(this, "Campaigns", parts);
    new Statistics(this, "Statistics", parts);
    new Sweep(this, "Sweep", parts);
    const access = new Access(this, "Access", parts);
    monitoring.finish();

    this.apiUrl = api.http.apiEndpoint;
    this.inbox = storage.inbox;
    this.dataBucket = storage.data;
    this.table = storage.table;
    this.eventBus = ingestion.eventBus;
    this.readerPolicy = access.readers;
    this.operatorPolicy = access.operators;
    this.alarmTopic = monitoring.topic;
    this.dashboardName = monitoring.dashboard.dashboardName;
  }
}
