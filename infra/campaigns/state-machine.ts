import { ArnFormat, Stack } from "aws-cdk-lib";
import { Policy, PolicyStatement, Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import { DefinitionBody, StateMachine } from "aws-cdk-lib/aws-stepfunctions";
import { Construct } from "constructs";
import { CAMPAIGN_ENV, CAMPAIGN_PREFIX } from "../../lib/storage/cloud/resources.ts";
import type { PipelineFunction } from "../function.ts";
import { exempt } from "../nag.ts";
import { campaignDefinition, MAP_LABEL, RESULTS_PREFIX } from "./definition.ts";

interface Props {
  readonly steps: PipelineFunction;
  readonly worker: PipelineFunction;
  readonly data: IBucket;
}

const allow = (actions: string[], resources: string[]) => new PolicyStatement({ actions, resources });

export class CampaignStateMachine extends Construct {
  readonly machine: StateMachine;

  constructor(scope: Construct, id: string, { steps, worker, data }: Props) {
    super(scope, id);
    const stack = Stack.of(this);
    const [stepsArn, workerArn] = [steps.lambda.functionArn, worker.lambda.functionArn];
    const definition = campaignDefinition({
      partition: stack.partition,
      stepsArn,
      workerArn,
      dataBucket: data.bucketName,
    });
    const role = new Role(this, "Role", { assumedBy: new ServicePrincipal("states.amazonaws.com") });
    this.machine = new StateMachine(this, "Default", {
      role,
      definitionBody: DefinitionBody.fromString(stack.toJsonString(definition)),
    });
    exempt(this.machine, "SF1", "Step Functions keeps the history of each execution and child for 90 days.");
    exempt(this.machine, "SF2", "A trace would show only two functions, and each logs its own invocations.");

    // The state machine depends on its role's default policy, so naming the machine there would make a dependency
    // cycle. These statements therefore have a separate policy.
    const children = this.#executions(`/${MAP_LABEL}`);
    const policy = new Policy(this, "Policy", {
      roles: [role],
      statements: [
        allow(["lambda:InvokeFunction"], [stepsArn, workerArn]),
        allow(["s3:GetObject"], [data.arnForObjects(`${CAMPAIGN_PREFIX.workLists}*`)]),
        allow(
          ["s3:PutObject", "s3:GetObject", "s3:ListMultipartUploadParts", "s3:AbortMultipartUpload"],
          [data.arnForObjects(`${RESULTS_PREFIX}/*`)],
        ),
        allow(["states:StartExecution"], [this.machine.stateMachineArn]),
        allow(["states:DescribeExecution", "states:StopExecution"], [this.#executions(), children]),
        allow(["states:RedriveExecution"], [children]),
      ],
    });
    exempt(policy, "IAM5", "Executions and work lists are named when a campaign starts.");
  }

  /** Lets a function start, watch and stop campaigns. */
  allowControl(fn: PipelineFunction): void {
    fn.lambda.addEnvironment(CAMPAIGN_ENV.stateMachine, this.machine.stateMachineArn);
    const policy = new Policy(fn.role, "Campaigns", {
      roles: [fn.role],
      statements: [
        allow(["states:StartExecution"], [this.machine.stateMachineArn]),
        allow(["states:DescribeExecution", "states:StopExecution"], [this.#executions()]),
      ],
    });
    exempt(policy, "IAM5", "An execution is named after its campaign.");
  }

  #executions(label = ""): string {
    return Stack.of(this).formatArn({
      service: "states",
      resource: "execution",
      resourceName: `${this.machine.stateMachineName}${label}:*`,
      arnFormat: ArnFormat.COLON_RESOURCE_NAME,
    });
  }
}
