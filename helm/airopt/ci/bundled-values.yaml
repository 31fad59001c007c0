auth:
  apiKeys: {planning: example-key}
