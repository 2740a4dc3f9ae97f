name: Bug report
description: A display or the integration does not behave as documented.
body:
  - type: textarea
    id: what
    attributes:
      label: What did you do, and what happened?
    validations:
      required: true
  - type: input
    id: model
    attributes:
      label: Display model
      description: As printed on its label.
    validations:
      required: true
  - type: textarea
    id: report
    attributes:
      label: Report of gpo-sicp check
      description: >-
        Disable the line in Home Assistant, run
        `gpo-sicp check TARGET --id N --write --output report.json`, and drop the file here. We play
        your display from it. Leave out `--write` if the display must stay on.
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics
      description: >-
        We have no displays, so this file is how we see yours. Make the problem happen, then at
        once open the display's device page, choose Download diagnostics, and drop the file here.
        Hosts, MAC addresses and secrets are left out of it. If set-up never finishes, paste the
        output of `gpo-sicp status TARGET --trace` instead.
    validations:
      required: true
