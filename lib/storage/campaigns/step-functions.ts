// Named here, so that the lazy import of this file lets a bundle shed the SDK's other commands.
export { DescribeExecutionCommand, SFNClient, StartExecutionCommand, StopExecutionCommand } from "@aws-sdk/client-sfn";
