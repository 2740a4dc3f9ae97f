# An option's label shows when the frontend draws a form before it has our translations.
set_video_wall:
  fields:
    name:
      example: Lobby wall
      selector:
        text:
    displays:
      required: true
      selector:
        device:
          multiple: true
          filter:
            - { integration: gpo_display, model: DK / TS 4K }
            - { integration: gpo_display, model: Line of displays }
    columns:
      required: true
      example: 2
      selector:
        number: { min: 1, max: 10, mode: box }
    edge_horizontal: &edge
      selector:
        number: { min: 0, max: 200, mode: slider }
    edge_vertical: *edge

set_power:
  target: &displays
    entity:
      integration: gpo_display
  fields:
    all_displays: &all
      selector:
        constant: { value: true, label: "" }
    power:
      required: true
      selector: &power
        select:
          translation_key: power
          options:
            - { value: "on", label: "On" }
            - { value: "off", label: "Off" }

set_schedule:
  target: *displays
  fields:
    all_displays: *all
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
          options:
            - { value: "off", label: "Off" }
            - { value: "once", label: "Once" }
            - { value: "every_day", label: "Every day" }
            - { value: "mon_fri", label: "Monday to Friday" }
            - { value: "mon_sat", label: "Monday to Saturday" }
            - { value: "sat_sun", label: "Saturday and Sunday" }
            - { value: "sun", label: "Sunday" }
    source:
      selector:
        select:
          translation_key: source
          options:
            - { value: "component", label: "Component" }
            - { value: "pc", label: "PC (VGA)" }
            - { value: "hdmi1", label: "HDMI 1" }
            - { value: "hdmi2", label: "HDMI 2" }
            - { value: "av", label: "AV" }
            - { value: "dmp", label: "Media player (DMP)" }
    volume:
      selector:
        number: { min: 0, max: 100, unit_of_measurement: "%" }

export_settings:
  target: *displays
  fields:
    all_displays: *all

apply_settings:
  target: *displays
  fields:
    all_displays: *all
    copy_from:
      selector:
        device:
          filter: { integration: gpo_display }
          # Only displays have these, so lines and walls are not offered.
          entity: { domain: sensor, device_class: duration }
    settings:
      example: "{version: 1, settings: {brightness: 70, source: hdmi1}}"
      selector:
        object:
    save:
      selector:
        boolean:

save_settings:
  target: *displays
  fields:
    all_displays: *all

restore_settings:
  target: *displays
  fields:
    all_displays: *all
    dry_run:
      default: false
      selector:
        boolean:

send_command:
  target: *displays
  fields:
    all_displays: *all
    code:
      required: true
      example: TPS
      selector:
        text:
    mode:
      selector:
        select:
          translation_key: mode
          options:
            - { value: "read", label: "Read" }
            - { value: "write", label: "Write" }
    data:
      example: '"-ON"'
      selector:
        text:
    data_hex:
      example: 12 1E 00
      selector:
        text:

set_opening_hours:
  target: *displays
  fields:
    all_displays: *all
    name:
      required: true
      example: Shop hours
      selector:
        text:
    hours:
      selector:
        entity:
          filter: &on_or_off
            domain: [schedule, calendar, binary_sensor, input_boolean, switch]
    source:
      example: HDMI 1
      selector:
        text:
    closed_when: &entities
      selector:
        entity:
          multiple: true
          filter: *on_or_off
    only_while: *entities
    also_open_when: *entities
    presence: *entities
    presence_minutes:
      selector:
        number: { min: 1, max: 1440, mode: box, unit_of_measurement: min }
    brightness_from:
      selector:
        entity:
          filter:
            - { domain: sensor, device_class: illuminance }
            - { domain: [sun, input_number] }
    brightness_min: &percent
      selector:
        number: { min: 0, max: 100, unit_of_measurement: "%" }
    brightness_max: *percent
    backup_source:
      example: HDMI 2
      selector:
        text:
    undo_changes:
      selector:
        boolean:
    dim_when_hot:
      selector:
        boolean:

override_hours:
  target:
    entity:
      integration: gpo_display
      domain: binary_sensor
  fields:
    state:
      required: true
      selector:
        select:
          translation_key: hours_state
          options:
            - { value: "open", label: "Open" }
            - { value: "closed", label: "Closed" }
            - { value: "usual", label: "Back to the usual hours" }
    until:
      example: "2027-03-10 22:00"
      selector:
        datetime:

set_takeover:
  target: *displays
  fields:
    all_displays: *all
    name:
      required: true
      example: Fire alarm
      selector:
        text:
    when:
      selector:
        entity:
          filter:
            - *on_or_off
            - { domain: alarm_control_panel }
    source:
      example: HDMI 3
      selector:
        text:
    power:
      selector: *power
    brightness: *percent
    volume: *percent
    priority:
      selector:
        number: { min: 0, max: 100, mode: box }

get_report:
  target: *displays
  fields:
    all_displays: *all
    period: &period
      selector:
        select:
          translation_key: period
          options:
            - { value: "this_week", label: "This week" }
            - { value: "last_week", label: "Last week" }
            - { value: "this_month", label: "This month" }
            - { value: "last_month", label: "Last month" }
    start: &day
      selector:
        date:
    end: *day

get_history:
  target: *displays
  fields:
    all_displays: *all
    period: *period
    start: *day
    end: *day
    limit:
      selector:
        number: { min: 1, max: 10000, mode: box }

snooze:
  target: *displays
  fields:
    all_displays: *all
    duration:
      default: { hours: 4 }
      selector:
        duration:
          enable_day: true

set_out_of_service:
  target: *displays
  fields:
    all_displays: *all
    out_of_service:
      required: true
      default: true
      selector:
        boolean:
    note:
      example: New power board is ordered
      selector:
        text:

restart_player:
  target: *displays
  fields:
    all_displays: *all
    plug:
      required: true
      selector:
        entity:
          filter: { domain: [switch, input_boolean] }
    at_most_every:
      default: { hours: 1 }
      selector:
        duration:
