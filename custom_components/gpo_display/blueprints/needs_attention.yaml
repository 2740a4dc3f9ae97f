blueprint:
  name: Tell me when a GPO display needs attention
  description: >-
    Shows a notification when a display has no signal, overheats, stops answering or does not keep
    to its opening hours, or a video wall is incomplete, and takes it away when that is over.
    A line that goes down gives one notification.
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
      default: [no_signal, overheating, not_answering, line_down, unexpectedly_off, wrong_source, unexpectedly_on, incomplete]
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

mode: parallel
max: 1000
triggers:
  - trigger: gpo_display.problem_started
    target: !input displays
    options: { problems: !input problems, for: !input patience }
    id: started
  # A restart takes all notifications away.
  - trigger: gpo_display.problem_lasts
    target: !input displays
    options: { problems: !input problems, for: !input patience }
    id: lasts
  - trigger: gpo_display.problem_cleared
    target: !input displays
    options: { problems: !input problems }
actions:
  - variables:
      notification: "gpo_display_{{ trigger.device_id }}_{{ trigger.problem }}"
      what: >-
        {{ {'no_signal': 'has no signal', 'overheating': 'is overheating',
            'not_answering': 'is not answering', 'line_down': 'is down',
            'unexpectedly_off': 'is off while you are open', 'wrong_source': 'shows the wrong source',
            'unexpectedly_on': 'is on while you are closed',
            'incomplete': 'does not show one whole picture'}[trigger.problem] }}
      message: "{{ trigger.name }} {{ what }}."
  - if:
      - { condition: trigger, id: [started, lasts] }
    then:
      - action: persistent_notification.create
        data:
          notification_id: "{{ notification }}"
          title: A display needs attention
          message: "`{{ trigger.name | replace('`', '') }}` {{ what }}."
      - if:
          - { condition: trigger, id: started }
        then:
          - sequence: !input also
    else:
      - action: persistent_notification.dismiss
        data:
          notification_id: "{{ notification }}"
