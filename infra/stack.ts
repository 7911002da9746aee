import { CfnOutput, Stack, type StackProps } from "aws-cdk-lib";
import type { Construct } from "constructs";
import { Limbscan } from "./limbscan.ts";
import type { LimbscanProps } from "./props.ts";

/** The pipeline alone in a stack, with the outputs that its users need. */
export class LimbscanStack extends Stack {
  readonly pipeline: Limbscan;

  constructor(scope: Construct, id: string, props: StackProps & LimbscanProps = {}) {
    super(scope, id, { description: "Limbscan: absorption and sporadic-E layers from radio occultations", ...props });
    this.pipeline = new Limbscan(this, "Pipeline", props);
    const outputs = {
      ApiUrl: this.pipeline.apiUrl,
      InboxBucket: this.pipeline.inbox.bucketName,
      DataBucket: this.pipeline.dataBucket.bucketName,
      TableName: this.pipeline.table.tableName,
      EventBusName: this.pipeline.eventBus.eventBusName,
      ReaderPolicyArn: this.pipeline.readerPolicy.managedPolicyArn,
      OperatorPolicyArn: this.pipeline.operatorPolicy.managedPolicyArn,
      AlarmTopicArn: this.pipeline.alarmTopic.topicArn,
      DashboardName: this.pipeline.dashboardName,
    };
    for (const [name, value] of Object.entries(outputs)) new CfnOutput(this, name, { value });
  }
}
