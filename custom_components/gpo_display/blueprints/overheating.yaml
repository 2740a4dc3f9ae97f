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
actions:
  - if:
      - { condition: trigger, id: warn }
    then:
      - action: persistent_notification.create
        data:
          notification_id: "overheating_{{ display }}"
          title: A display is overheating
          message: >-
            `{{ state_attr(display, 'friendly_name') | replace('`', '') }}` will be turned off
            unless it cools down.
      - sequence: !input also
    else:
      - action: media_player.turn_off
        target:
          entity_id: !input display
