// Named here, so that the lazy import of this file lets a bundle shed the SDK's other commands.
export { EventBridgeClient, PutEventsCommand } from "@aws-sdk/client-eventbridge";
