# An MLflow server.
name: server
uri: null   # null: MLFLOW_TRACKING_URI
experiment: ris-sweep
