blueprint:
  name: Restart the player of a GPO display
  description: >-
    Cuts the player's plug for ten seconds when the display has had no signal, or has been on its
    backup source, for a while. The display then returns to its usual source. The plug is switched
    back on even if Home Assistant restarts meanwhile.
  domain: automation
  input:
    display:
      name: Display
      selector:
        entity:
          filter: { integration: gpo_display, domain: media_player }
    plug:
      name: The plug of its player
      selector:
        entity:
          filter: { domain: [switch, input_boolean] }
    patience:
      name: How long to wait first
      description: Give the player longer than it takes to boot.
      default: { minutes: 5 }
      selector:
        duration:
    at_most_every:
      name: At most once in
      default: { hours: 1 }
      selector:
        duration:

mode: single
max_exceeded: silent
triggers:
  - trigger: gpo_display.problem_started
    target: { entity_id: !input display }
    options:
      problems: [no_signal, on_backup]
      for: !input patience
      repeat: !input patience
conditions:
  - condition: gpo_display.has_problem
    target: { entity_id: !input display }
    options: { problems: [no_signal, on_backup] }
actions:
  - action: gpo_display.restart_player
    target: { entity_id: !input display }
    data: { plug: !input plug, at_most_every: !input at_most_every }
