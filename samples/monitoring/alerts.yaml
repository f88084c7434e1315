# Prometheus alert rules. They expect a scrape job named sip-push.
groups:
  - name: sip-push
    rules:
      - alert: SipPushDown
        expr: up{job="sip-push"} == 0 or sippush_ready == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} takes no pushes. See /health/ready, and the disk under data-dir."
      - alert: SipPushNoCore
        expr: max by (instance) (sippush_core_up) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No SIP core answers, so pushes wait. The console says what is wrong with each.
      - alert: SipPushCoreDown
        expr: sippush_core_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The core {{ $labels.core }} is down."
      - alert: SipPushFallingBehind
        expr: sippush_queue_age_seconds > 30
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Pushes wait for their turn. Check the cores' caps and limits.max-in-flight.
      - alert: SipPushShedding
        expr: sum by (instance) (rate(sippush_refused_total{reason=~"overloaded|unavailable"}[5m])) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Initiators get 503.
      - alert: SipPushManyNotDelivered
        expr: >
          sum by (instance) (rate(sippush_finished_total{state!~"delivered|cancelled"}[15m]))
          / sum by (instance) (rate(sippush_finished_total[15m])) > 0.1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Over a tenth of pushes end undelivered. See the attempts by outcome and status.
      - alert: SipPushSlowDisk
        expr: histogram_quantile(0.99, rate(sippush_commit_seconds_bucket[5m])) > 0.25
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Writes to the store are slow, and every submission waits for one.
      - alert: SipPushNotificationsFailing
        expr: rate(sippush_notifications_total{result="failure"}[15m]) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "The result endpoint of {{ $labels.initiator }} keeps failing."
      - alert: SipPushCertificateExpiring
        expr: sippush_certificate_expiry_timestamp_seconds - time() < 14 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The certificate of {{ $labels.listener }} runs out within two weeks. Replace it and reload."
      - alert: SipPushReloadFailed
        expr: sippush_reload_failed == 1
        labels: {severity: warning}
        annotations:
          summary: The configuration file is not the one in force. Run sip-push check-config.
