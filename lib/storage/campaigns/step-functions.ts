// The lazy import of this file, rather than of the SDK, lets the bundler drop the SDK's other commands.
export { DescribeExecutionCommand, SFNClient, StartExecutionCommand, StopExecutionCommand } from "@aws-sdk/client-sfn";
