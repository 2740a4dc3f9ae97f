# An option's label shows when the frontend draws a form before it has our translations.
problem_started:
  target: &target
    entity:
      integration: gpo_display
  fields:
    problems: &problems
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
    for: &for
      required: true
      default: "00:00:00"
      selector:
        duration:
    # The editor stores a default only if its field is required.
    group: &group
      required: true
      default: true
      selector:
        boolean:
    repeat:
      selector:
        duration:

problem_cleared: &once
  target: *target
  fields:
    problems: *problems
    for: *for
    group: *group

problem_lasts: *once
