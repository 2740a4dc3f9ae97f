# An option's label shows when the frontend draws a form before it has our translations.
problem_started: &problem
  target:
    entity:
      integration: gpo_display
  fields:
    problems:
      required: true
      default: [no_signal, overheating, not_answering, line_down]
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
    for:
      required: true
      default: "00:00:00"
      selector:
        duration:

problem_cleared: *problem
