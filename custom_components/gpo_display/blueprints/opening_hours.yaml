blueprint:
  name: GPO displays during opening hours
  description: >-
    Turns displays on at opening time and off at closing time. A closing time before the opening
    time means the next day.
  domain: automation
  input:
    displays:
      name: Displays
      selector:
        entity:
          multiple: true
          filter: { integration: gpo_display, domain: media_player }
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

mode: queued
variables:
  opens: !input opens
  closes: !input closes
  days: !input days
triggers:
  - { trigger: time, at: !input opens, weekday: !input days, id: "on" }
  - { trigger: time, at: !input closes, id: "off" }
conditions:
  # It closes only what it opened, which was yesterday if it stays open past midnight.
  - >-
    {% set opened = now() - timedelta(days=1 if today_at(closes) <= today_at(opens) else 0) %}
    {{ trigger.id == 'on' or ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'][opened.weekday()] in days }}
actions:
  - action: "media_player.turn_{{ trigger.id }}"
    target:
      entity_id: !input displays
