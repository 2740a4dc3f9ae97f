# Our own assessment. Home Assistant grades only the integrations that it ships.
rules:
  # Bronze
  action-setup: done
  appropriate-polling: done
  brands:
    status: done
    comment: The icon is in the integration's own brand folder.
  common-modules:
    status: todo
    comment: >-
      The coordinator is in coordinator.py. The base entities are not in entity.py, but in the
      package entities/, with what creates them.
  config-flow: done
  config-flow-test-coverage: done
  dependency-transparency:
    status: done
    comment: The one dependency is serialx. The protocol library is part of the integration.
  docs-actions: done
  docs-conditions: done
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers: done
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data: done
  test-before-configure: done
  test-before-setup:
    status: todo
    comment: >-
      Not met, and the rule has no exceptions.
      Set-up never waits for the line, which reconnects by itself sooner than Home Assistant's
      retries would. Meanwhile its entities are unavailable and its connection sensor is off.
  unique-config-entry: done

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable: done
  integration-owner:
    status: todo
    comment: >-
      The repository has no public address, so there is no owner to name.
      scripts/package --repository fills one in.
  log-when-unavailable: done
  parallel-updates: done
  reauthentication-flow:
    status: exempt
    comment: The protocol has no authentication.
  test-coverage: done

  # Gold
  devices: done
  diagnostics: done
  discovery: done
  discovery-update-info: done
  docs-data-update: done
  docs-examples: done
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: exempt
    comment: >-
      Adding a display is an installer's job, which the rule excepts: it needs a cable and a set ID.
      Displays do not announce themselves, and a search holds the wire for many seconds.
      Users start one with Add display, and what it finds is added without a reload.
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default: done
  entity-translations: done
  exception-translations: done
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: done
    comment: >-
      A removed display cannot be told from an unplugged one. Deleting its subentry removes
      its device.

  # Platinum
  async-dependency: done
  inject-websession:
    status: exempt
    comment: It makes no HTTP requests.
  strict-typing: done
