version: 1
family: dk
settings:
  source: hdmi1
  volume: 50
  mute: false
  fan_start_temperature: 50
  fan_hysteresis: 3
  shutdown_temperature: 80
  brightness: 33
  ambient_min: 200
  ambient_max: 700
  auto_dimming: false
  on_time: 08:00:00
  on_timer: false
  off_time: '21:45:10'
  off_timer: true
  wall_rows: 3
  video_wall: false
  displayport_speed: 2_7_gbps
unknown:
- wall_columns
- wall_position
- wall_edge_horizontal
- wall_edge_vertical
