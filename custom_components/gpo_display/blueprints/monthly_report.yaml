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
  # The integration fires this if a run has begun to send, and has not finished.
  - { trigger: event, event_type: gpo_display_send_again, id: again }
conditions:
  # Only a run that gets past this condition counts as triggered, so that says when it last sent.
  - >-
    {% set sent = this.attributes.last_triggered %}
    {% set is_sent = sent and as_local(sent).strftime('%Y%m') == now().strftime('%Y%m') %}
    {% set is_due = now().year >= 2020 and not is_sent and (now().day > 1 or now() >= today_at(at)) %}
    {{ trigger.event.data.automation == this.entity_id if trigger.id == 'again' else is_due }}
actions:
  - event: gpo_display_sending
    event_data: { automation: "{{ this.entity_id }}", subject: report }
  - action: gpo_display.get_report
    target: !input displays
    data: { period: last_month }
    response_variable: report
  - variables:
      message: "{{ report.summary }}"
  - sequence: !input send
  - event: gpo_display_sent
    event_data: { automation: "{{ this.entity_id }}", subject: report }
