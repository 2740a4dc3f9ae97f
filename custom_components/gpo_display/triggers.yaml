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
          options: [no_signal, overheating, not_answering, line_down]
    for:
      required: true
      default: "00:00:00"
      selector:
        duration:

problem_cleared: *problem
