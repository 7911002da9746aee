// The lazy import of this file, rather than of the SDK, lets the bundler drop the SDK's other commands.
export { EventBridgeClient, PutEventsCommand } from "@aws-sdk/client-eventbridge";
