import { Duration, RemovalPolicy, Stack } from "aws-cdk-lib";
import * as cloudwatch from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import { PolicyStatement, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import { LogGroup, type RetentionDays } from "aws-cdk-lib/aws-logs";
import { Topic } from "aws-cdk-lib/aws-sns";
import { EmailSubscription } from "aws-cdk-lib/aws-sns-subscriptions";
import { Construct } from "constructs";
import type { LimbscanProps } from "./props.ts";

export interface AlarmSpec {
  /** What the alarm means, in one sentence. */
  readonly description: string;
  readonly metric: cloudwatch.IMetric;
  /** The alarm fires at this value or above. */
  readonly threshold: number;
  /** The number of consecutive periods that must breach the threshold. Default: 1. */
  readonly periods?: number;
  /** Treats missing data as a breach. Use it for a metric that is sent on a schedule. */
  readonly breachesWhenMissing?: boolean;
}

const GRAPH = { width: 8, height: 6 };

/** Log groups, the dashboard, and alarms with the topic that they go to. */
export class Monitoring extends Construct {
  /** The CloudWatch namespace of the functions' custom metrics. It is unique to the deployment. */
  readonly namespace: string;
  readonly topic: Topic;
  readonly dashboard: cloudwatch.Dashboard;
  readonly #retention: RetentionDays;
  readonly #alarms: cloudwatch.IAlarm[] = [];
  readonly #graphs = new cloudwatch.Row();
  readonly #errors = this.graph("Function errors", []);
  readonly #throttles = this.graph("Function throttles", []);
  readonly #durations = this.graph("Function time, 99th percentile", []);

  constructor(scope: Construct, id: string, props: LimbscanProps) {
    super(scope, id);
    const stack = Stack.of(this);
    const path = scope.node.path.slice(stack.node.path.length).replace(/[^\w./-]/g, "");
    this.namespace = `${stack.stackName}${path}`;
    this.#retention = props.logRetentionDays ?? 30;

    this.topic = new Topic(this, "Alarms", { enforceSSL: true });
    // `enforceSSL` replaces the topic's default policy, so CloudWatch needs explicit permission to publish.
    this.topic.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal("cloudwatch.amazonaws.com")],
        actions: ["sns:Publish"],
        resources: [this.topic.topicArn],
        conditions: { StringEquals: { "aws:SourceAccount": stack.account } },
      }),
    );
    if (props.alarmEmail) this.topic.addSubscription(new EmailSubscription(props.alarmEmail));
    this.dashboard = new cloudwatch.Dashboard(this, "Dashboard", { defaultInterval: Duration.days(1) });
  }

  logGroup(scope: Construct, id: string): LogGroup {
    return new LogGroup(scope, id, { retention: this.#retention, removalPolicy: RemovalPolicy.DESTROY });
  }

  /** A custom metric that a function sends with `addMetric`. By default it is summed over five minutes. */
  metric(metricName: string, options?: cloudwatch.MetricOptions): cloudwatch.Metric {
    const dimensionsMap = { service: "limbscan" };
    return new cloudwatch.Metric({
      namespace: this.namespace,
      metricName,
      dimensionsMap,
      statistic: "Sum",
      ...options,
    });
  }

  /** `id` is also the heading of the alarm's entry in the runbook. */
  alarm(id: string, spec: AlarmSpec): cloudwatch.Alarm {
    const { BREACHING, NOT_BREACHING } = cloudwatch.TreatMissingData;
    const alarm = new cloudwatch.Alarm(this, id, {
      alarmDescription: `${spec.description} See ${id} in the runbook, docs/deployment.md.`,
      metric: spec.metric,
      threshold: spec.threshold,
      evaluationPeriods: spec.periods ?? 1,
      treatMissingData: spec.breachesWhenMissing ? BREACHING : NOT_BREACHING,
    });
    alarm.addAlarmAction(new SnsAction(this.topic));
    this.#alarms.push(alarm);
    return alarm;
  }

  graph(title: string, left: cloudwatch.IMetric[], right: cloudwatch.IMetric[] = []): cloudwatch.GraphWidget {
    const widget = new cloudwatch.GraphWidget({ title, left, right, ...GRAPH });
    this.#graphs.addWidget(widget);
    return widget;
  }

  watchFunction(label: string, lambda: IFunction): void {
    this.#errors.addLeftMetric(lambda.metricErrors({ label }));
    this.#throttles.addLeftMetric(lambda.metricThrottles({ label }));
    this.#durations.addLeftMetric(lambda.metricDuration({ label, statistic: "p99" }));
  }

  /** Lays out the dashboard, once every part has added its alarms and graphs. */
  finish(): void {
    this.dashboard.addWidgets(new cloudwatch.AlarmStatusWidget({ title: "Alarms", alarms: this.#alarms, width: 24 }));
    this.dashboard.addWidgets(this.#graphs);
  }
}
