# MLflow on mlflow.db in the workspace.
name: local
experiment: ris-sweep
