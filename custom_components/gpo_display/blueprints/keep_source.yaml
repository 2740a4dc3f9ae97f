blueprint:
  name: GPO display keeps a source showing during opening hours
  description: >-
    Turns a display back on, and back to its source, after a passer-by's remote or a power cut.
    If three tries in a row do not hold, it tells you and leaves the display alone for an hour.
    A closing time before the opening time means the next day.
  domain: automation
  input:
    display:
      name: Display
      selector:
        entity:
          filter: { integration: gpo_display, domain: media_player }
    source:
      name: Source
      description: As the display lists it, such as HDMI 2 or a name that you gave.
      selector:
        text:
    opens:
      name: Opening time
      default: "08:00:00"
      selector:
        time:
    closes:
      name: Closing time
      default: "18:00:00"
      selector:
        time:
    days:
      name: Days on which you open
      default: [mon, tue, wed, thu, fri]
      selector:
        select:
          multiple: true
          mode: list
          options:
            - { value: mon, label: Monday }
            - { value: tue, label: Tuesday }
            - { value: wed, label: Wednesday }
            - { value: thu, label: Thursday }
            - { value: fri, label: Friday }
            - { value: sat, label: Saturday }
            - { value: sun, label: Sunday }

mode: single
max_exceeded: silent
variables:
  display: !input display
  source: !input source
  opens: !input opens
  closes: !input closes
  days: !input days
triggers:
  - { trigger: state, entity_id: !input display, not_to: unavailable, for: { seconds: 5 } }
  - { trigger: state, entity_id: !input display, attribute: source, for: { seconds: 5 } }
  - { trigger: time, at: !input opens }
  - { trigger: homeassistant, event: start }
actions:
  - repeat:
      count: 4
      sequence:
        - if: >-
            {% set start = today_at(opens) %}
            {% set start = start if start <= now() else start - timedelta(days=1) %}
            {% set end = start.replace(hour=today_at(closes).hour, minute=today_at(closes).minute) %}
            {% set open = now() < (end if end > start else end + timedelta(days=1))
               and ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'][start.weekday()] in days %}
            {% set showing = (state_attr(display, 'source') or source) | lower | regex_replace('[\\W_]') %}
            {{ not open or is_state(display, 'unavailable')
               or (states(display) in ['on', 'idle']
                   and showing == source | string | lower | regex_replace('[\\W_]')) }}
          then:
            - stop: Nothing to put right
        - if: "{{ repeat.last }}"
          then:
            - action: persistent_notification.create
              data:
                notification_id: "keep_source_{{ display }}"
                title: A display does not keep its source
                message: >-
                  `{{ state_attr(display, 'friendly_name') | replace('`', '') }}` is left alone
                  for an hour.
            - delay: { hours: 1 }
          else:
            - if: "{{ states(display) not in ['on', 'idle'] }}"
              then:
                - action: media_player.turn_on
                  target: { entity_id: !input display }
                  continue_on_error: true
            - action: media_player.select_source
              target: { entity_id: !input display }
              data: { source: !input source }
              continue_on_error: true
            - delay: { minutes: 1 }
