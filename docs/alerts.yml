# Example Prometheus rules for one house, scraped as the job "novate". Set the thresholds to suit it.
groups:
  - name: novate
    rules:
      - alert: NoProcessIsReady
        expr: absent(novate_ready{job="novate"} == 1)
        for: 30s
        labels: {severity: page}
        annotations: {summary: "No process can register trades. Look at the store and the log."}
      - alert: CallIsOverdue
        expr: max(novate_overdue_calls) > 0
        labels: {severity: page}
        annotations: {summary: "A member has not paid a call. Run: novate calls --outstanding"}
      - alert: StepIsFailing
        expr: max by (lane) (novate_steps_failing) > 0
        for: 1m
        labels: {severity: page}
        annotations: {summary: "A step fails in the {{ $labels.lane }} lane. Run: novate schedule"}
      - alert: DeadlineIsLate
        expr: max(novate_step_late_seconds{lane="deadlines"}) > 10
        labels: {severity: page}
        annotations: {summary: "A consent, a package or a call is past its deadline, and the house has not acted."}
      - alert: StepIsLate
        expr: max by (lane) (novate_step_late_seconds{lane!="deadlines"}) > 600 unless on () max(novate_schedule_paused) == 1
        labels: {severity: page}
        annotations: {summary: "The {{ $labels.lane }} lane is ten minutes behind. Run: novate schedule"}
      - alert: ScheduleIsPaused
        expr: max(novate_schedule_paused) == 1
        labels: {severity: page}
        annotations: {summary: "A held close or a rounding difference waits for an operator, and margin runs wait for it."}
      - alert: HouseIsNotFlat
        expr: min(novate_flat) == 0
        labels: {severity: page}
        annotations: {summary: "The last end of day found that the books do not balance. Run: novate verify"}
      - alert: MarketIsStale
        expr: max(novate_market_age_days) > 1
        labels: {severity: ticket}
        annotations: {summary: "A spot rate in use is over a business day old. Load fresh prices before its trades are refused."}
      - alert: MarketIsUnusable
        expr: min(novate_market_usable) == 0
        labels: {severity: page}
        annotations: {summary: "Trades are refused for want of fresh prices. Load them, and make a margin run."}
      - alert: HouseFault
        expr: novate_outcomes_total{reason="HOUSE_FAULT"} > 0
        labels: {severity: page}
        annotations: {summary: "A fault kept this process from deciding a request. The log has the cause."}
      - alert: RegistrationIsSlow
        expr: histogram_quantile(0.99, sum by (le) (rate(novate_stage_seconds_bucket{stage="whole"}[5m]))) > 1
        for: 5m
        labels: {severity: page}
        annotations: {summary: "One trade in a hundred takes over a second. Run: novate activity"}
      - alert: WriterIsOverBudget
        expr: increase(novate_budget_overruns_total[1h]) > 0
        labels: {severity: page}
        annotations: {summary: "A step was too large for one command, and registration waited for it. The log and the operators' messages name it."}
      - alert: CommitsAreSlow
        expr: histogram_quantile(0.99, sum by (le) (rate(novate_commit_seconds_bucket[5m]))) > 0.25
        for: 5m
        labels: {severity: ticket}
        annotations: {summary: "The store is slow to make records durable."}
      - alert: ManyRejections
        expr: sum(rate(novate_outcomes_total{status="REJECTED"}[10m])) > 0.2 * sum(rate(novate_outcomes_total[10m]))
        for: 10m
        labels: {severity: ticket}
        annotations: {summary: "Over a fifth of decisions are rejections. Run: novate activity"}
      - alert: PartyIsBehind
        expr: novate_outbox_lag > 1000 and novate_session_logged_on == 1
        for: 5m
        labels: {severity: ticket}
        annotations: {summary: "{{ $labels.party }} is logged on and is not keeping up with its notices."}
      - alert: SessionIsLost
        expr: max by (party) (novate_session_logged_on) == 0 and max by (party) (max_over_time(novate_session_logged_on[1h])) == 1
        for: 5m
        labels: {severity: ticket}
        annotations: {summary: "{{ $labels.party }} has logged off and has not come back."}
      - alert: RunsAreSlow
        expr: increase(novate_run_seconds_sum[1h]) / increase(novate_run_seconds_count[1h]) > 60
        labels: {severity: ticket}
        annotations: {summary: "The {{ $labels.occasion }} margin runs take over a minute."}
      - alert: ArchiveIsFailing
        expr: novate_archive_failing == 1
        for: 10m
        labels: {severity: ticket}
        annotations: {summary: "The house cannot seal old records, so its store is growing. Run: novate archive"}
      - alert: ArchiveCannotBeRead
        expr: increase(novate_archive_read_failures_total[1h]) > 0
        labels: {severity: ticket}
        annotations: {summary: "A segment was missing, damaged or out of reach. novate archive names it."}
      - alert: EmailIsStuck
        expr: min_over_time(novate_mail_waiting[15m]) > 0 and novate_leader == 1
        labels: {severity: ticket}
        annotations: {summary: "Email has been waiting for 15 minutes. The log has the mail server's answer."}
      - alert: EmailWasGivenUp
        expr: increase(novate_mail_abandoned_total[1h]) > 0
        labels: {severity: ticket}
        annotations: {summary: "An email was given up. novate audit says which."}
