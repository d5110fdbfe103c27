- id: tplan-validate
  name: tplan validate
  description: Checks tplan specs without planning.
  entry: tplan validate
  language: python
  files: (^|/)(specs/.+|[^/]*spec)\.json$
  exclude: \.(plan|schema)\.json$
