blueprint:
  name: GPO display falls back on signal loss
  description: >-
    Switches to another source when the picture has been gone for a while. For MK, DK and TS 21
    displays, which report their signal.
  domain: automation
  input:
    display:
      name: Display
      selector:
        entity:
          filter: { integration: gpo_display, domain: media_player }
    signal:
      name: Its signal sensor
      selector:
        entity:
          filter: { integration: gpo_display, domain: sensor, device_class: enum }
    source:
      name: Source to fall back to
      description: As the display lists it, such as HDMI 2 or a name that you gave.
      selector:
        text:
    patience:
      name: How long to wait first
      default: { seconds: 30 }
      selector:
        duration:

triggers:
  # A display without a signal may go on to save power, which must not restart the wait.
  - trigger: template
    value_template: "{{ states(signal) in ['no_signal', 'power_saving'] }}"
    for: !input patience
trigger_variables:
  signal: !input signal
actions:
  - action: media_player.select_source
    target:
      entity_id: !input display
    data:
      source: !input source
