has_problem:
  target:
    entity:
      integration: gpo_display
  fields:
    problems:
      required: true
      default: [no_signal, overheating, not_answering, line_down, unexpectedly_off, wrong_source, unexpectedly_on, incomplete, on_backup, hours_unknown]
      selector:
        select:
          translation_key: problem
          multiple: true
          mode: list
          options:
            - { value: "no_signal", label: "No signal" }
            - { value: "overheating", label: "Overheating" }
            - { value: "not_answering", label: "Not answering" }
            - { value: "line_down", label: "Line down" }
            - { value: "unexpectedly_off", label: "Off while open" }
            - { value: "wrong_source", label: "Wrong source" }
            - { value: "unexpectedly_on", label: "On while closed" }
            - { value: "incomplete", label: "Wall incomplete" }
            - { value: "on_backup", label: "On backup source" }
            - { value: "hours_unknown", label: "Opening hours unknown" }
