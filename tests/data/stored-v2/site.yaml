version: 2
displays:
  1:
    family: dk
    settings:
      source: hdmi1
      volume: 50
      mute: false
      fan_start_temperature: 50
      fan_hysteresis: 3
      shutdown_temperature: 80
      brightness: 80
      ambient_min: 200
      ambient_max: 700
      auto_dimming: false
      on_time: 08:00:00
      on_timer: false
      off_time: '18:30:00'
      off_timer: false
      video_wall: false
      displayport_speed: 2_7_gbps
    unknown:
    - wall_columns
    - wall_rows
    - wall_position
    - wall_edge_horizontal
    - wall_edge_vertical
  2:
    family: dn
    settings:
      source: hdmi1
      volume: 50
      fan_mode: auto
      fan_start_temperature: 50
      fan_hysteresis: 3
      shutdown_temperature: 80
      brightness: 21
      ambient_min: 200
      ambient_max: 700
      auto_dimming: false
      on_timer_source: hdmi1
      on_timer_volume: 50
      on_time: 08:00:00
      on_timer_repeat: 'off'
      off_time: '18:30:00'
      off_timer_repeat: 'off'
    unknown: []
