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
    id: diagnostics
    attributes:
      label: Diagnostics
      description: >-
        We have no displays, so this file is how we see yours. On the integration's page, choose the
        display's cog and Check this display. Then make the problem happen, open the display's device
        page, choose Download diagnostics, and drop the file here. Hosts, MAC addresses and secrets
        are left out of it. If set-up never finishes, attach the file from
        `gpo-sicp check TARGET --id N --output report.json`, or the output of
        `gpo-sicp status TARGET --trace`.
    validations:
      required: true
