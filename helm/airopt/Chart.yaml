apiVersion: v2
name: airopt
description: Airline planning as a service, with API replicas, solver workers and a job store
type: application
version: 0.2.0
appVersion: "0.2.0"
kubeVersion: ">=1.27.0-0"
