# Stock cards only. Paste this into a dashboard's raw configuration editor.
views:
  - title: Displays
    type: sections
    max_columns: 3
    sections:
      - type: grid
        cards:
          - { type: heading, heading: Display 1 }
          - type: tile
            entity: media_player.display_1
            icon_tap_action: { action: toggle }
            features: [{ type: media-player-volume-slider }]
            grid_options: { columns: full }
          - type: tile
            entity: select.display_1_source
            name: Source
            features: [{ type: select-options }]
            grid_options: { columns: full }
          - type: tile
            entity: number.display_1_brightness
            name: Brightness
            features: [{ type: numeric-input, style: slider }]
            grid_options: { columns: full }
      - type: grid
        cards:
          - { type: heading, heading: Remote }
          - type: grid
            columns: 3
            cards:
              - type: button
                icon: mdi:menu
                name: Menu
                tap_action:
                  action: perform-action
                  perform_action: remote.send_command
                  target: { entity_id: remote.display_1_remote }
                  data: { command: menu }
              - type: button
                icon: mdi:chevron-up
                name: Up
                tap_action:
                  action: perform-action
                  perform_action: remote.send_command
                  target: { entity_id: remote.display_1_remote }
                  data: { command: up }
              - type: button
                icon: mdi:import
                name: Source
                tap_action:
                  action: perform-action
                  perform_action: remote.send_command
                  target: { entity_id: remote.display_1_remote }
                  data: { command: source }
              - type: button
                icon: mdi:chevron-left
                name: Left
                tap_action:
                  action: perform-action
                  perform_action: remote.send_command
                  target: { entity_id: remote.display_1_remote }
                  data: { command: left }
              - type: button
                icon: mdi:circle-outline
                name: Enter
                tap_action:
                  action: perform-action
                  perform_action: remote.send_command
                  target: { entity_id: remote.display_1_remote }
                  data: { command: enter }
              - type: button
                icon: mdi:chevron-right
                name: Right
                tap_action:
                  action: perform-action
                  perform_action: remote.send_command
                  target: { entity_id: remote.display_1_remote }
                  data: { command: right }
              - type: button
                icon: mdi:close
                name: Exit
                tap_action:
                  action: perform-action
                  perform_action: remote.send_command
                  target: { entity_id: remote.display_1_remote }
                  data: { command: exit }
              - type: button
                icon: mdi:chevron-down
                name: Down
                tap_action:
                  action: perform-action
                  perform_action: remote.send_command
                  target: { entity_id: remote.display_1_remote }
                  data: { command: down }
      - type: grid
        cards:
          - { type: heading, heading: The whole line }
          - type: tile
            entity: switch.display_line_all_displays
            name: All displays
            grid_options: { columns: full }
          - { type: tile, entity: media_player.display_2, icon_tap_action: { action: toggle } }
          - { type: tile, entity: media_player.display_3, icon_tap_action: { action: toggle } }
          - { type: tile, entity: media_player.display_4, icon_tap_action: { action: toggle } }
          - { type: tile, entity: media_player.display_5, icon_tap_action: { action: toggle } }
          - type: history-graph
            title: Temperature
            hours_to_show: 1
            entities: [sensor.display_1_temperature, sensor.display_2_temperature]
