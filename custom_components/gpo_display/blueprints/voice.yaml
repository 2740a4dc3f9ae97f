blueprint:
  name: GPO display source and brightness by voice
  description: >-
    Gives one display's source and brightness sentences of your own, or in another language.
    Assist knows the usual English ones without this.
  domain: automation
  input:
    display:
      name: Display
      selector:
        entity:
          filter: { integration: gpo_display, domain: media_player }
    brightness:
      name: Its brightness
      selector:
        entity:
          filter: { integration: gpo_display, domain: number }
    source_sentences:
      name: Sentences that switch the source
      description: Each must hold {source}. Give each display sentences of its own.
      default: ["(switch|change) [the] screen to {source}"]
      selector:
        text: { multiple: true }
    brightness_sentences:
      name: Sentences that set the brightness
      description: Each must hold {level}.
      default: ["set [the] screen brightness to {level}"]
      selector:
        text: { multiple: true }

mode: queued
variables:
  display: !input display
  brightness: !input brightness
triggers:
  - { trigger: conversation, command: !input source_sentences, id: source }
  - { trigger: conversation, command: !input brightness_sentences, id: brightness }
actions:
  - if:
      - { condition: trigger, id: source }
    then:
      - variables:
          source: >-
            {% set said = trigger.slots.source | lower | regex_replace('[\\W_]') %}
            {% for source in state_attr(display, 'source_list') or []
               if source | lower | regex_replace('[\\W_]') == said %}{{ source }}{% endfor %}
      - if: "{{ source == '' }}"
        then:
          - set_conversation_response: The display has no such source.
          - stop: No such source
      - action: media_player.select_source
        target:
          entity_id: !input display
        data:
          source: "{{ source }}"
    else:
      - variables:
          level: "{{ trigger.slots.level | regex_replace('\\\\s*(%|percent).*') | int(-1) }}"
      - if: "{{ not 0 <= level <= 100 }}"
        then:
          - set_conversation_response: The brightness is a number from 0 to 100.
          - stop: No such level
      - action: number.set_value
        target:
          entity_id: !input brightness
        data:
          value: "{{ level }}"
