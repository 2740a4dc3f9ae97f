blueprint:
  name: Tell me when a GPO display needs attention
  description: >-
    Shows a notification when a display has no signal, overheats, stops answering or does not keep
    to its opening hours, or a video wall is incomplete, and takes it away when that is over.
    Problems that have one cause, such as a broken cable, give one notification.
  domain: automation
  input:
    displays:
      name: Displays
      description: Leave this empty for all.
      default: {}
      selector:
        target:
          entity: { integration: gpo_display }
    problems:
      name: Problems
      default: [no_signal, overheating, not_answering, line_down, unexpectedly_off, wrong_source, unexpectedly_on, incomplete, on_backup, hours_unknown]
      selector:
        select:
          multiple: true
          mode: list
          options:
            - { value: no_signal, label: No signal }
            - { value: overheating, label: Overheating }
            - { value: not_answering, label: Not answering }
            - { value: line_down, label: Line down }
            - { value: unexpectedly_off, label: Off while open }
            - { value: wrong_source, label: Wrong source }
            - { value: unexpectedly_on, label: On while closed }
            - { value: incomplete, label: Wall incomplete }
            - { value: on_backup, label: On backup source }
            - { value: hours_unknown, label: Opening hours unknown }
    patience:
      name: How long to wait first
      default: { minutes: 1 }
      selector:
        duration:
    also:
      name: More ways to tell
      description: Such as a message to your phone, which can use the variable `message`.
      default: []
      selector:
        action:
    remind:
      name: Remind every
      description: While the problem lasts and you are open. Zero means never.
      default: { seconds: 0 }
      selector:
        duration:
    all_clear:
      name: Also tell when it is over
      description: Uses the same ways to tell, with another `message`.
      default: false
      selector:
        boolean:

mode: parallel
max: 1000
variables:
  all_clear: !input all_clear
triggers:
  - trigger: gpo_display.problem_started
    target: !input displays
    options: { problems: !input problems, for: !input patience, repeat: !input remind, group: true }
    id: started
  # A restart takes all notifications away.
  - trigger: gpo_display.problem_lasts
    target: !input displays
    options: { problems: !input problems, for: !input patience, group: true }
    id: lasts
  - trigger: gpo_display.problem_cleared
    target: !input displays
    options: { problems: !input problems, group: true }
    id: cleared
  # The integration fires this if a run has begun to send, and has not finished.
  - trigger: event
    event_type: gpo_display_send_again
    id: again
conditions:
  - "{{ trigger.id != 'again' or trigger.event.data.automation == this.entity_id }}"
actions:
  - variables:
      is_again: "{{ trigger.id == 'again' }}"
      trigger: "{{ trigger.event.data.trigger if trigger.id == 'again' else trigger }}"
      notification: "gpo_display_{{ trigger.incident }}"
      message: "{{ trigger.message }}"
  - choose:
      - conditions: "{{ trigger.id == 'cleared' and not is_again }}"
        sequence:
          - action: persistent_notification.dismiss
            data:
              notification_id: "{{ notification }}"
      - conditions: "{{ not is_again }}"
        sequence:
          - action: persistent_notification.create
            data:
              notification_id: "{{ notification }}"
              title: A display needs attention
              message: "{{ trigger.markdown }}"
  - if: "{{ trigger.id == 'started' or (trigger.id == 'cleared' and all_clear and trigger.was_told) }}"
    then:
      - event: gpo_display_sending
        event_data: { automation: "{{ this.entity_id }}", subject: "{{ notification }}", trigger: "{{ trigger }}" }
      - sequence: !input also
      - event: gpo_display_sent
        event_data: { automation: "{{ this.entity_id }}", subject: "{{ notification }}" }
