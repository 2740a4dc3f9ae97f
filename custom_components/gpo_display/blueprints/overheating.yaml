blueprint:
  name: GPO display warns and turns off when overheating
  description: >-
    Warns when a display comes within 5 °C of its shutdown temperature, and turns it off if it
    stays there.
  domain: automation
  input:
    display:
      name: Display
      selector:
        entity:
          filter: { integration: gpo_display, domain: media_player }
    overheating:
      name: Its overheating sensor
      selector:
        entity:
          filter: { integration: gpo_display, domain: binary_sensor, device_class: problem }
    patience:
      name: How long it may stay too hot
      default: { minutes: 2 }
      selector:
        duration:
    also:
      name: More ways to warn
      description: Such as a message to your phone. Home Assistant shows a notification anyway.
      default: []
      selector:
        action:

mode: parallel
variables:
  display: !input display
triggers:
  - { trigger: state, entity_id: !input overheating, to: "on", id: warn }
  - { trigger: state, entity_id: !input overheating, to: "on", for: !input patience, id: turn_off }
  - { trigger: state, entity_id: !input overheating, from: "on", to: "off", id: cooled }
actions:
  - variables:
      notification: "overheating_{{ display }}"
      name: "`{{ state_attr(display, 'friendly_name') | replace('`', '') }}`"
  - choose:
      - conditions: { condition: trigger, id: warn }
        sequence:
          - action: persistent_notification.create
            data:
              notification_id: "{{ notification }}"
              title: A display is overheating
              message: "{{ name }} will be turned off unless it cools down."
          - sequence: !input also
      - conditions: { condition: trigger, id: turn_off }
        sequence:
          - action: gpo_display.set_power
            target: { entity_id: !input display }
            data: { power: "off" }
          - action: persistent_notification.dismiss
            data: { notification_id: "{{ notification }}" }
          - action: persistent_notification.create
            data:
              notification_id: "{{ notification }}_off"
              title: A display was turned off for heat
              message: "{{ name }} was turned off for heat. Clear its vents, or shade it."
    default:
      - action: persistent_notification.dismiss
        data: { notification_id: "{{ notification }}" }
