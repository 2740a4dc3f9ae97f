blueprint:
  name: Send last month's report of GPO displays
  description: >-
    Sends last month's availability of the site and of each area on the first of the month. If Home
    Assistant was down then, it sends it as soon as it runs again.
  domain: automation
  input:
    displays:
      name: Displays
      description: Leave this empty for all.
      default: {}
      selector:
        target:
          entity: { integration: gpo_display }
    at:
      name: Time of day
      default: "08:00:00"
      selector:
        time:
    send:
      name: How to send it
      description: >-
        Such as an e-mail. It can use the variables `message`, and `report` with all figures and
        `report.csv`.
      selector:
        action:

mode: single
max_exceeded: silent
variables:
  at: !input at
triggers:
  - { trigger: time, at: !input at }
  - { trigger: homeassistant, event: start }
conditions:
  # Only a run that gets past this condition counts as triggered, so that says when it last sent.
  - >-
    {% set sent = this.attributes.last_triggered %}
    {% set is_sent = sent and as_local(sent).strftime('%Y%m') == now().strftime('%Y%m') %}
    {{ now().year >= 2020 and not is_sent and (now().day > 1 or now() >= today_at(at)) }}
actions:
  - action: gpo_display.get_report
    target: !input displays
    data: { period: last_month }
    response_variable: report
  - variables:
      message: "{{ report.summary }}"
  - sequence: !input send
