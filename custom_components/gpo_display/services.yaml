set_video_wall:
  fields:
    displays:
      required: true
      selector:
        device:
          multiple: true
          filter:
            integration: gpo_display
            model: DK / TS 4K
    columns:
      required: true
      example: 2
      selector:
        number: { min: 1, max: 10, mode: box }
    edge_horizontal: &edge
      selector:
        number: { min: 0, max: 200, mode: slider }
    edge_vertical: *edge

set_schedule:
  target: &displays
    entity:
      integration: gpo_display
      domain: media_player
  fields:
    on_time:
      example: '"07:30"'
      selector:
        time:
    off_time:
      example: '"18:00"'
      selector:
        time:
    repeat:
      selector:
        select:
          translation_key: repeat
          options: ["off", once, every_day, mon_fri, mon_sat, sat_sun, sun]
    source:
      selector:
        select:
          translation_key: source
          options: [component, pc, hdmi1, hdmi2, av, dmp]
    volume:
      selector:
        number: { min: 0, max: 100, unit_of_measurement: "%" }

export_settings:
  target: *displays

apply_settings:
  target: *displays
  fields:
    settings:
      required: true
      example: "{version: 1, settings: {brightness: 70, source: hdmi1}}"
      selector:
        object:

send_command:
  target: *displays
  fields:
    code:
      required: true
      example: TPS
      selector:
        text:
    mode:
      selector:
        select:
          translation_key: mode
          options: [read, write]
    data:
      example: '"-ON"'
      selector:
        text:
    data_hex:
      example: 12 1E 00
      selector:
        text:
