version: v2
lint:
  use: [STANDARD]
breaking:
  # Saved runs are keyed by field name, so names are promised as numbers are.
  use: [WIRE_JSON]
