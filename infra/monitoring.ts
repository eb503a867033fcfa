import { type Alarm, Dashboard, GraphWidget, type IMetric, Metric, TreatMissingData } from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { ITopic } from "aws-cdk-lib/aws-sns";
import { Duration } from "aws-cdk-lib/core";
import { Construct } from "constructs";
import { logGroupOf, metricNamespace, workflowLogGroup } from "../shared/aws/layout.ts";
import type { FunctionName } from "./permissions.ts";

export interface MonitoringProps {
  lab: string;
  functions: Record<FunctionName, IFunction>;
  topic?: ITopic;
}

const THROTTLED_PERIODS = 3;
const STEPS = ["plan", "task", "gather", "publish"] as const;

/** Alarms for what a run's own report cannot say, and a CloudWatch dashboard. */
export class Monitoring extends Construct {
  constructor(scope: Construct, id: string, { lab, functions, topic }: MonitoringProps) {
    super(scope, id);
    const ofRuns = (metricName: string, statistic = "Sum"): Metric =>
      new Metric({ namespace: metricNamespace(lab), metricName, statistic, dimensionsMap: { service: "fanseq" } });
    const ofSteps = (metric: (lambda: IFunction, label: string) => IMetric): IMetric[] =>
      STEPS.map((step) => metric(functions[step], step));
    const failedRuns = ofRuns("RunsFailed");
    const throttles = functions.task.metricThrottles();

    const alarm = (name: string, metric: Metric, alarmDescription: string, evaluationPeriods = 1): Alarm => {
      const created = metric.createAlarm(this, name, {
        threshold: 1,
        evaluationPeriods,
        alarmDescription,
        treatMissingData: TreatMissingData.NOT_BREACHING,
      });
      if (topic) created.addAlarmAction(new SnsAction(topic));
      return created;
    };
    alarm("RunFailed", failedRuns, "A run failed. Its folder under results/ says why.");
    alarm(
      "TriggerFailed",
      functions.trigger.metricErrors(),
      `A job file was uploaded, and its run may not have started. See: aws logs tail ${logGroupOf(lab, "trigger")}`,
    );
    alarm(
      "FailureNotRecorded",
      functions.fail.metricErrors(),
      `A run failed, and the cause could not be written. See: aws logs tail ${workflowLogGroup(lab)}`,
    );
    alarm(
      "Throttled",
      throttles,
      "Tasks have been throttled for 15 minutes. Lower the concurrency, or ask for a higher Lambda quota.",
      THROTTLED_PERIODS,
    );

    const graph = (title: string, ...left: IMetric[]): GraphWidget =>
      new GraphWidget({ title, left, width: 8, period: Duration.hours(1) });
    new Dashboard(this, "Dashboard", {
      defaultInterval: Duration.days(7),
      widgets: [
        [
          graph("Runs", ofRuns("RunsFinished"), failedRuns),
          graph("Duration of runs, in seconds", ofRuns("RunSeconds", "Average"), ofRuns("RunSeconds", "Maximum")),
          graph("Cost at list prices, in US dollars", ofRuns("CostUsd")),
        ],
        [
          graph("Failed calls", ...ofSteps((lambda, label) => lambda.metricErrors({ label }))),
          graph("Throttles", ...ofSteps((lambda, label) => lambda.metricThrottles({ label }))),
          graph("Longest task", ...ofSteps((lambda, label) => lambda.metricDuration({ label, statistic: "Maximum" }))),
        ],
      ],
    });
  }
}
